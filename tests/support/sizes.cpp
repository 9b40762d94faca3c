#include "support/sizes.hpp"

#include "runtime/tuning.hpp"

#include <algorithm>
#include <numeric>

namespace afsbp::test {

namespace {

namespace tuning = detail::tuning;

template <Real T> constexpr std::size_t cells_in(std::size_t bytes) {
    return bytes / (2 * sizeof(T));
}

Sizes around(std::initializer_list<std::size_t> boundaries) {
    Sizes sizes;
    for (const std::size_t cells : boundaries) {
        sizes.insert(sizes.end(), {cells - 1, cells, cells + 1});
    }
    return sizes;
}

// An odd number a little above `cells`, so that the last vector and the last tile are ragged.
constexpr std::size_t ragged(std::size_t cells) {
    return (cells + 36) | 1U;
}

} // namespace

Sizes small_sizes() {
    Sizes sizes(130);
    std::iota(sizes.begin(), sizes.end(), 1);
    return sizes;
}

Sizes apply_boundaries() {
    return around({tuning::small_grid_cells, tuning::threaded_pass_cells,
                   tuning::cells_for_team(tuning::threaded_pass_cells, boundary_threads)});
}

Sizes sum_boundaries() {
    return around({tuning::sum_block_cells, 2 * tuning::sum_block_cells,
                   tuning::cells_for_team(tuning::threaded_pass_cells, boundary_threads),
                   tuning::sum_chunks * tuning::sum_block_cells});
}

template <Real T> std::size_t fused_transpose_cells() {
    return cells_in<T>(tuning::fused_transpose_bytes);
}

template <Real T> Sizes stepping_boundaries() {
    constexpr std::size_t single_step = cells_in<T>(tuning::single_step_tile_bytes);
    return around({tuning::small_grid_cells, fused_transpose_cells<T>(), single_step,
                   2 * single_step, tuning::threaded_step_cells,
                   tuning::cells_for_team(tuning::threaded_step_cells, boundary_threads),
                   cells_in<T>(tuning::multi_step_tile_bytes)});
}

template <Real T> Sizes law_boundaries() {
    constexpr std::size_t tile = cells_in<T>(tuning::law_tile_bytes);
    // A tile of a five-stage method gives twelve or sixteen cells to its halo.
    return around({tile - 16, tile - 12, 2 * (tile - 16), 2 * (tile - 12),
                   tuning::cells_for_team(tuning::threaded_law_cells, boundary_threads)});
}

template <Real T> Sizes streaming_boundaries() {
    return {cells_in<T>(tuning::streaming_bytes), cells_in<T>(tuning::streaming_bytes) + 1};
}

template <Real T> std::size_t more_tiles_than_chunks_cells() {
    return ragged((tuning::sum_chunks + 2) * cells_in<T>(tuning::single_step_tile_bytes));
}

std::size_t several_tiles_cells() {
    return ragged(3 * cells_in<float>(tuning::single_step_tile_bytes));
}

std::size_t several_multi_step_tiles_cells() {
    return ragged(2 * cells_in<float>(tuning::multi_step_tile_bytes));
}

std::size_t threaded_operator_cells() {
    return ragged(tuning::cells_for_team(tuning::threaded_pass_cells, 5));
}

std::size_t threaded_stepping_cells() {
    return ragged(std::max(tuning::cells_for_team(tuning::threaded_step_cells, 5),
                           5 * cells_in<float>(tuning::single_step_tile_bytes)));
}

std::size_t threaded_law_cells() {
    return ragged(tuning::cells_for_team(tuning::threaded_law_cells, 5));
}

std::size_t threaded_cells() {
    return std::max(threaded_operator_cells(), threaded_stepping_cells());
}

std::int64_t more_than_one_pass_steps() {
    return tuning::max_steps_per_pass + 3;
}

std::vector<Execution> every_isa(int threads) {
    std::vector<Execution> executions;
    for (const Isa isa : available_isas()) {
        executions.push_back({.threads = threads, .isa = isa});
    }
    return executions;
}

template std::size_t fused_transpose_cells<double>();
template std::size_t fused_transpose_cells<float>();
template Sizes stepping_boundaries<double>();
template Sizes stepping_boundaries<float>();
template Sizes law_boundaries<double>();
template Sizes law_boundaries<float>();
template Sizes streaming_boundaries<double>();
template Sizes streaming_boundaries<float>();
template std::size_t more_tiles_than_chunks_cells<double>();
template std::size_t more_tiles_than_chunks_cells<float>();

} // namespace afsbp::test
