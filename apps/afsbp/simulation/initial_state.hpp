#pragma once

#include "files/state_file.hpp"
#include "flags/arguments.hpp"
#include "support/expression.hpp"

#include <afsbp/projection.hpp>

#include <optional>
#include <string>

namespace afsbp::cli {

/// --initial, --init, --input, --precision
[[nodiscard]] FlagGroup initial_state_flags();
[[nodiscard]] bool read_single_precision(const Arguments& arguments);

/// Where a run starts, on which grid: a formula, or the contents of a file.
class InitialState {
public:
    /// Reads initial_state_flags and grid_flags.
    explicit InitialState(const Arguments& arguments);

    [[nodiscard]] const Grid& grid() const { return state_.grid; }

    /// The state itself, rejected unless it is finite in T. A file's contents are given up.
    template <Real T> [[nodiscard]] Vector<T> take(const Execution& execution);

    /// Empty for a file.
    [[nodiscard]] Function formula() const { return formula_ ? Function(*formula_) : nullptr; }

private:
    std::optional<Expression> formula_;
    bool sampled_;
    std::string origin_;
    State state_;
};

} // namespace afsbp::cli
