// Runs the kernels on a mesh over threads and past the ends.
#pragma once

#include "operators/map_lines.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/mesh.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>

namespace afsbp::detail {

// The most cells that a kernel is given at a time.
inline constexpr Index mesh_block_cells = 512;

// A state, in which either end's point value may be replaced.
template <class T> struct MeshValues {
    const Mesh& mesh;
    std::span<const T> u;
    std::optional<T> at_end[2]{};

    // Cells beyond an open end are zeros.
    void copy(Index first_cell, Index cells, T* to) const {
        if (!mesh.is_open()) {
            HaloView<T>(u).copy(2 * first_cell, 2 * cells, to);
            return;
        }
        const Index last = std::ssize(u) - 1;
        for (Index i = 2 * first_cell; i < 2 * (first_cell + cells); ++i) {
            const T value = i < 0 || i > last ? 0 : u.data()[i];
            *to++ = i == 0      ? at_end[0].value_or(value)
                    : i == last ? at_end[1].value_or(value)
                                : value;
        }
    }
};

// Calls kernel(first cell, range) until `out` is written. w is empty, or `out`, or apart from it.
// Cells near the ends, and before the first whole line, go through the kernel by way of buffers.
template <class T, class Kernel>
void map_cells(const MeshValues<T>& u, std::span<const T> w, std::span<T> out,
               const Execution& execution, const Kernel& kernel) {
    constexpr Index line = per_line<T>;
    const auto cells = static_cast<Index>(u.mesh.cells());
    const auto through_buffers = [&](Index first, Index end) {
        alignas(line_bytes) T window[6 * line];
        alignas(line_bytes) T result[2 * line] = {};
        u.copy(first - line, 3 * line, window);
        const Index size = std::min(2 * end, std::ssize(out)) - 2 * first;
        if (!w.empty()) {
            std::copy_n(w.data() + 2 * first, size, result);
        }
        kernel(first,
               CellRange<T>{window + 2 * line, w.empty() ? nullptr : result, result, line, false});
        std::copy_n(result, size, out.data() + 2 * first);
    };
    const auto address = reinterpret_cast<std::uintptr_t>(out.data());
    const bool streaming = out.size_bytes() > tuning::streaming_bytes && w.data() != out.data() &&
                           address % (2 * sizeof(T)) == 0;
    const auto aligned = static_cast<Index>(-address % line_bytes / (2 * sizeof(T)));
    const int threads = team_size(execution, u.mesh.cells(), tuning::threaded_pass_cells);
    run_team(threads, execution, [&](const Team& team) {
        // The end point counts as a cell.
        const Range own = team.share(divide_up(out.size(), 2));
        const auto end = static_cast<Index>(own.end);
        for (auto first = static_cast<Index>(own.begin); first < end;) {
            const Index offset = (first + line - aligned) % line;
            const Index whole =
                std::min(mesh_block_cells, (std::min(end, cells - line) - first) / line * line);
            if (first > line && offset == 0 && whole > 0) {
                kernel(first, CellRange<T>{u.u.data() + 2 * first,
                                           w.empty() ? nullptr : w.data() + 2 * first,
                                           out.data() + 2 * first, whole, streaming});
                first += whole;
            } else {
                const Index next = std::min(end, first + line - offset);
                through_buffers(first, next);
                first = next;
            }
        }
        if (streaming) {
            finish_streaming();
        }
    });
}

// The energy of transport, for arrays whose averages lie `width` after their points.
template <class T> EnergyTerm<T> transport_term(const TransportCoefficients<T>& at, Index width) {
    const bool is_central = at.wind == Wind::central;
    return {.nodes = is_central ? EnergyNodes::central_transport : EnergyNodes::upwind_transport,
            .to = width,
            .at = at};
}

// A state's cells, and the point value after them.
template <class T> struct ClosedCells {
    std::span<const T> values;
    T next_point;

    static ClosedCells of(const Mesh& mesh, std::span<const T> u) {
        return {u.first(2 * mesh.cells()), mesh.is_open() ? u.back() : u.front()};
    }
};

// The inner product in the energy of transport. with_coefficients(first cell, cells, use) calls
// use(coefficients) for a block of cells.
template <class T, class WithCoefficients>
double sum_over_cells(const Kernels<T>& simd, const ClosedCells<T>& u, const ClosedCells<T>& v,
                      const Execution& execution, const WithCoefficients& with_coefficients) {
    constexpr Index pitch = mesh_block_cells + 2 * per_line<T>;
    const std::size_t cells = u.values.size() / 2;
    const bool is_square = u.values.data() == v.values.data();
    const auto in_block = [&](Range block) {
        alignas(line_bytes) T split[2][2 * pitch];
        // As two slopes, whose gain is <v, u>. A square is one slope, whose increment is <u, u>.
        StageSlopes<T> products;
        products.stages = is_square ? 1 : 2;
        products.a[1][0] = products.b[1] = 1;
        products.b[0] = is_square ? 1 : 0;
        double sum = 0;
        for (std::size_t first = block.begin; first < block.end; first += mesh_block_cells) {
            const Index count = std::min(mesh_block_cells, static_cast<Index>(block.end - first));
            const std::size_t after = first + static_cast<std::size_t>(count);
            for (int n = 0; n < products.stages; ++n) {
                const ClosedCells<T>& state = n == 0 ? u : v;
                T* const points = split[n];
                products.slope[n] = points;
                simd.unzip(&state.values[2 * first], count, points, points + pitch);
                std::fill_n(points + count, per_line<T>,
                            after < cells ? state.values[2 * after] : state.next_point);
                std::fill_n(points + pitch + count, per_line<T>, T{0});
            }
            with_coefficients(
                static_cast<Index>(first), count, [&](const TransportCoefficients<T>& at) {
                    const ProductSums sums =
                        simd.slope_products(products, transport_term(at, pitch), count);
                    sum += is_square ? sums.increment : sums.gain;
                });
        }
        return sum;
    };
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    return static_cast<double>(sum_over_blocks<long double>(cells, threads, execution, in_block));
}

} // namespace afsbp::detail
