#include "balance/state_rows.hpp"

namespace afsbp::detail {

template <class T>
void load_row(const BoxStrip<T>& strip, const PartValues<T>& values, int fields, Columns columns,
              Index row, bool is_first, T* to) {
    const Index width = strip.shape.width;
    const auto [first, last] = strip.in_arrays(columns);
    for (Index field = 0; field < fields; ++field) {
        for (Index line = 0; line < strip.shape.lines; ++line) {
            const T* const in_plane =
                strip.shape.lines == 2 ? values.from(field, 2 * row - (is_first ? 0 : line)).data()
                                       : nullptr;
            const auto from = [&](Index i) {
                const Index node = 2 * (strip.origin + i);
                return in_plane != nullptr ? std::span(in_plane + wrapped(node, values.line),
                                                       in_plane + values.line)
                                           : values.from(field, node);
            };
            T* const points = to + field * strip.shape.pitch + 2 * line * width;
            T* const middles = points + width;
            for (Index i = first; i < last;) {
                const std::span<const T> run = from(i);
                const Index cells = std::min(std::ssize(run) / 2, last - i);
                strip.simd.unzip(run.data(), cells, points + i, middles + i + 1);
                i += cells;
            }
            std::fill(points + last, middles, from(last)[0]);
            std::fill(middles + last + 1, middles + width, points[last]);
            std::fill(points, points + first, points[first]);
            std::fill(middles, middles + first + 1, points[first]);
        }
    }
}

template <class T>
void store_row(const BoxStrip<T>& strip, const T* from, Index row, const PartValues<T>& shape,
               T* out) {
    const auto& [x, y] = strip.axes;
    const auto [first, last] = strip.in_arrays(x.own);
    for (Index line = 0; line < strip.shape.lines; ++line) {
        const Index node = 2 * row - line;
        const bool is_plane = strip.shape.lines == 2;
        if (is_plane &&
            (node < 2 * y.own.first || (node == 2 * y.own.last && !y.meets_side(y.own, true)))) {
            continue;
        }
        const Index offset =
            2 * x.own.first + (is_plane ? (node - shape.first) * shape.line : -shape.first);
        for (Index field = 0; field < strip.shape.fields; ++field) {
            const T* const points = from + field * strip.shape.pitch + 2 * line * strip.shape.width;
            T* const to = out + field * shape.nodes * shape.line + offset;
            strip.simd.zip(points + first, points + strip.shape.width + first + 1, last - first, to,
                           false);
            if (x.meets_side(x.own, true)) {
                to[2 * (last - first)] = points[last];
            }
        }
    }
}

template void load_row(const BoxStrip<double>&, const PartValues<double>&, int, Columns, Index,
                       bool, double*);
template void load_row(const BoxStrip<float>&, const PartValues<float>&, int, Columns, Index, bool,
                       float*);
template void store_row(const BoxStrip<double>&, const double*, Index, const PartValues<double>&,
                        double*);
template void store_row(const BoxStrip<float>&, const float*, Index, const PartValues<float>&,
                        float*);

} // namespace afsbp::detail
