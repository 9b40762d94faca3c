// What a run does with its state, for each kind of domain. All calls but size_of are collective.
#pragma once

#include "files/hdf5/state_file.hpp"
#include "simulation/panels.hpp"
#include "support/values.hpp"

#include <optional>
#include <variant>

namespace afsbp::cli {

/// This rank's cells.
using Part = std::variant<Subdomain, Submesh, Slab>;

/// A function on the domain, with as many arguments as that has dimensions.
using Solution = std::variant<BatchFunction, Function2D>;

/// The number of values in this rank's state.
[[nodiscard]] std::size_t size_of(const Part& part);

/// Over all ranks. After an error, last_quadrature() has this rank's report.
[[nodiscard]] double total_integral(const Part& part, Values u, const Execution& execution);
[[nodiscard]] double total_error_l2(const Part& part, Values u, const Solution& exact,
                                    const Execution& execution);
[[nodiscard]] double total_error_l1(const Part& part, Values u, const Solution& exact,
                                    const Execution& execution);

void write_table(const OutputPath& path, const Part& part, Values u);
void write_hdf5(const OutputPath& path, const Part& part, Values u, double time,
                const Hdf5Extras& extras);

/// Only the root's is filled.
[[nodiscard]] Panel state_panel(const Part& part, Values u, double time,
                                const std::optional<Solution>& exact, Drawing drawing);

} // namespace afsbp::cli
