#pragma once

#include "files/csv/state_file.hpp"
#include "files/hdf5/file.hpp"
#include "flags/arguments.hpp"
#include "formula/expression.hpp"
#include "support/values.hpp"

#include <afsbp/mesh.hpp>

#include <memory>
#include <optional>
#include <string>

namespace afsbp::cli {

inline constexpr const char* default_formula = "exp(sin(x))";

/// --initial, --init, --input, --precision
[[nodiscard]] FlagGroup initial_state_flags();
[[nodiscard]] bool read_single_precision(const Arguments& arguments);
[[nodiscard]] bool read_sampled(const Arguments& arguments);
/// Empty for a file, unless that is the checkpoint of a run which had a formula.
[[nodiscard]] std::optional<std::string> read_initial_text(const Arguments& arguments);
/// Null without --input, and for a table.
[[nodiscard]] std::shared_ptr<const Hdf5Reader> open_if_hdf5(const Arguments& arguments);

template <Real T>
[[nodiscard]] std::optional<std::size_t> first_not_finite(std::span<const T> u,
                                                          const Execution& execution);

/// Where a run starts, on which cells: a formula, or the contents of a file.
class InitialState {
public:
    /// Reads initial_state_flags, grid_flags and mesh_flags.
    explicit InitialState(const Arguments& arguments);

    [[nodiscard]] const Mesh& mesh() const { return state_.mesh; }
    [[nodiscard]] const Grid& grid() const { return state_.mesh.grid(); }

    /// Writes a part of the state, and returns the report on its averages. Rejects it unless it is
    /// finite in u's precision.
    [[nodiscard]] QuadratureReport fill(const Submesh& part, MutableValues u,
                                        const Execution& execution) const;

    /// Gives up a file's contents.
    void release();

    /// Empty for a file, unless that is the checkpoint of a run which had one.
    [[nodiscard]] const std::optional<Expression>& formula() const { return formula_; }

private:
    std::optional<Expression> formula_;
    bool sampled_;
    std::string origin_;
    /// Kept open, so that it is still the same file when its values are read.
    std::shared_ptr<const Hdf5Reader> hdf5_;
    MeshState state_;
};

} // namespace afsbp::cli
