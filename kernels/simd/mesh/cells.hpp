// Goes through interleaved cells, with their points in one vector and their averages in another.
#pragma once

#include "simd/native.hpp"
#include "simd/prefetch.hpp"

namespace afsbp::detail {
namespace {

template <class T> struct CellVectors {
    Batch<T> points;
    Batch<T> averages;
};

template <class T> CellVectors<T> load_cells(const T* u) {
    const Batch<T> low = load(u);
    const Batch<T> high = load(u + lanes<T>);
    return {shuffle<[](int lane) { return 2 * lane; }>(low, high),
            shuffle<[](int lane) { return 2 * lane + 1; }>(low, high)};
}

// out = rows(i, p, a, q) + beta w for the cells from i on. `rows` sees them in order, and before
// them one vector whose result is dropped, so that it can carry values over from cell to cell.
// fetch(i) asks for the coefficients further on.
template <class T, class Rows, class Fetch>
void map_cell_vectors(const CellRange<T>& range, T beta, Rows&& rows, const Fetch& fetch) {
    const auto [u, w, out, cells, streaming] = range;
    CellVectors<T> here = load_cells(u - 2 * lanes<T>);
    const auto take = [&here, &rows, from = u](Index i) {
        const CellVectors<T> next = load_cells(from + 2 * (i + lanes<T>));
        const CellVectors<T> result =
            rows(i, here.points, here.averages, slide<1>(here.points, next.points));
        here = next;
        return result;
    };
    take(-lanes<T>);
    for (Index line = 0; line < cells; line += per_line<T>) {
        prefetch_ahead<2 * per_line<T>>(u + 2 * line);
        fetch(line);
        for (Index i = line; i < line + per_line<T>; i += lanes<T>) {
            const auto [points, averages] = take(i);
            Batch<T> low = interleave<lanes<T> / 2, 1, false>(points, averages);
            Batch<T> high = interleave<lanes<T> / 2, 1, true>(points, averages);
            if (w != nullptr) {
                low = mul_add(Batch<T>(beta), load(w + 2 * i), low);
                high = mul_add(Batch<T>(beta), load(w + 2 * i + lanes<T>), high);
            }
            if (streaming) {
                stream(out + 2 * i, low);
                stream(out + 2 * i + lanes<T>, high);
            } else {
                store(out + 2 * i, low);
                store(out + 2 * i + lanes<T>, high);
            }
        }
    }
}

// Gives each lane the value of the cell before it.
template <class T> class FromLeft {
public:
    Batch<T> operator()(Batch<T> own) {
        const Batch<T> shifted = slide<lanes<T> - 1>(before_, own);
        before_ = own;
        return shifted;
    }

private:
    Batch<T> before_ = Batch<T>(0);
};

} // namespace
} // namespace afsbp::detail
