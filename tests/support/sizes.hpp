// The grid sizes at which the library changes its ways, derived from its tuning constants.
#pragma once

#include <afsbp/afsbp.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace afsbp::test {

using Sizes = std::vector<std::size_t>;

/// 1 to 130 cells: every remainder of every vector width, and stencils that wrap more than once.
Sizes small_sizes();

/// Cells on either side of each boundary of tiles, blocks and threads, for this many threads.
constexpr int boundary_threads = 3;
Sizes apply_boundaries();
Sizes sum_boundaries();
template <Real T> Sizes stepping_boundaries();
template <Real T> Sizes law_boundaries();
template <Real T> Sizes streaming_boundaries();

/// Enough cells for several tiles: of those that take one step a pass, and of those that take many.
std::size_t several_tiles_cells();
std::size_t several_multi_step_tiles_cells();
template <Real T> std::size_t more_tiles_than_chunks_cells();

/// The fewest cells that a single step transposes on the way.
template <Real T> std::size_t fused_transpose_cells();

/// Enough cells for five threads to get work: in an operator, in a step, and in both.
std::size_t threaded_operator_cells();
std::size_t threaded_stepping_cells();
std::size_t threaded_cells();
/// The same for the steps that go stage by stage.
std::size_t threaded_law_cells();

std::int64_t more_than_one_pass_steps();

/// One execution for each instruction set of this CPU.
std::vector<Execution> every_isa(int threads);

} // namespace afsbp::test
