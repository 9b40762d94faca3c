// An operator along one axis of an array, which is seen as slabs × rows × columns with the axis in
// the middle. Wide rows are combined as they lie; the lines of a narrow array go through the
// kernel of apply.
#include "domain/size_checks.hpp"
#include "operators/map_lines.hpp"
#include "operators/stencil_weights.hpp"
#include "runtime/dispatch.hpp"

#include <afsbp/operators.hpp>

#include <algorithm>
#include <limits>
#include <vector>

namespace afsbp {
namespace {

using namespace detail;

struct Extents {
    std::size_t slabs = 1;
    std::size_t rows = 1;
    std::size_t columns = 1;

    [[nodiscard]] std::size_t size() const { return slabs * rows * columns; }
};

Extents extents_of(const Operator& op, std::size_t axis, ArrayShape shape) {
    if (axis >= shape.size()) {
        reject("axis ", axis, " does not exist in an array of rank ", shape.size());
    }
    require_size("the axis", shape[axis], op.grid());
    Extents extents{.rows = shape[axis]};
    for (std::size_t n = 0; n < shape.size(); ++n) {
        if (n != axis) {
            if (shape[n] > 0 &&
                extents.size() > std::numeric_limits<std::size_t>::max() / shape[n]) {
                reject("the product of the shape overflows");
            }
            (n < axis ? extents.slabs : extents.columns) *= shape[n];
        }
    }
    return extents;
}

template <class T> class AxisProduct {
public:
    AxisProduct(const Operator& op, Extents extents, std::span<const T> u, std::span<T> out,
                double alpha, double beta, const Execution& execution)
        : extents_(extents), u_(u), out_(out), execution_(execution), simd_(kernels<T>(execution)),
          mean_weight_(alpha * op.mean_weight()) {
        set_weights(weights_, op, alpha, beta);
        streaming_ = out.size_bytes() > tuning::streaming_bytes && weights_.beta == 0;
    }

    // Threads share the rows of all slabs out, so that any shape keeps them busy.
    void run() const {
        const std::vector<T> offsets = mean_offsets();
        const std::size_t cells = extents_.rows / 2;
        run_team(team_size(execution_, out_.size() / 2, tuning::threaded_pass_cells), execution_,
                 [&](const Team& team) {
                     const Range mine = team.share(extents_.slabs * cells);
                     for (std::size_t cell = mine.begin; cell < mine.end;) {
                         const std::size_t slab = cell / cells;
                         const std::size_t end = std::min(mine.end, (slab + 1) * cells);
                         const Range rows{2 * (cell - slab * cells), 2 * (end - slab * cells)};
                         apply_to(slab, rows);
                         add_offsets(offsets, slab, rows);
                         cell = end;
                     }
                     finish_streaming();
                 });
    }

private:
    [[nodiscard]] std::size_t place(std::size_t slab, std::size_t row) const {
        return (slab * extents_.rows + row) * extents_.columns;
    }

    [[nodiscard]] const T* periodic_row(std::size_t slab, Index row) const {
        const auto rows = static_cast<Index>(extents_.rows);
        row = row >= 0 && row < rows ? row : (row % rows + rows) % rows;
        return u_.data() + place(slab, static_cast<std::size_t>(row));
    }

    void apply_to(std::size_t slab, Range rows) const {
        if (extents_.columns == 1) {
            along_a_line(slab, rows);
        } else if (extents_.columns < per_line<T>) {
            along_gathered_lines(slab, rows);
        } else {
            across_rows(slab, rows);
        }
    }

    void along_a_line(std::size_t slab, Range rows) const {
        const std::span<T> out = out_.subspan(place(slab, 0), extents_.rows);
        map_range<T>(HaloView<T>(u_.subspan(place(slab, 0), extents_.rows)),
                     weights_.beta != 0 ? out : std::span<T>(), out, rows, streaming_,
                     [&](const Lines<T>& lines) { simd_.stencil(weights_, lines); });
    }

    void along_gathered_lines(std::size_t slab, Range rows) const {
        constexpr Index capacity = 256;
        constexpr Index margin = Lines<T>::margin;
        alignas(line_bytes) T line[capacity + 2 * margin] = {};
        alignas(line_bytes) T result[capacity] = {};
        const auto pitch = static_cast<Index>(extents_.columns);
        for (std::size_t first = rows.begin; first < rows.end; first += capacity) {
            const Index count = std::min(capacity, static_cast<Index>(rows.end - first));
            const auto row = static_cast<Index>(first);
            for (Index column = 0; column < pitch; ++column) {
                const T* const from = periodic_row(slab, row) + column;
                T* const to = out_.data() + place(slab, first) + column;
                for (Index k = 0; k < reach; ++k) {
                    line[margin - 1 - k] = periodic_row(slab, row - 1 - k)[column];
                    line[margin + count + k] = periodic_row(slab, row + count + k)[column];
                }
                for (Index i = 0; i < count; ++i) {
                    line[margin + i] = from[i * pitch];
                }
                for (Index i = 0; weights_.beta != 0 && i < count; ++i) {
                    result[i] = to[i * pitch];
                }
                const auto whole_lines = round_up(static_cast<std::size_t>(count), per_line<T>);
                simd_.stencil(weights_, {line + margin, weights_.beta != 0 ? result : nullptr,
                                         result, static_cast<Index>(whole_lines)});
                for (Index i = 0; i < count; ++i) {
                    to[i * pitch] = result[i];
                }
            }
        }
    }

    void across_rows(std::size_t slab, Range rows) const {
        const std::size_t parts =
            divide_up(extents_.columns * sizeof(T), tuning::row_segment_bytes);
        for (std::size_t part = 0; part < parts; ++part) {
            const Range columns = part_of(extents_.columns, part, parts);
            // A short segment would stream partial cache lines, which is slow.
            RowSegment<T> segment{{},
                                  nullptr,
                                  static_cast<Index>(columns.size()),
                                  0,
                                  streaming_ && columns.size() >= 32 * per_line<T>};
            for (std::size_t row = rows.begin; row < rows.end; ++row) {
                for (int k = -reach; k <= reach; ++k) {
                    segment.rows[reach + k] =
                        periodic_row(slab, static_cast<Index>(row) + k) + columns.begin;
                }
                segment.out = out_.data() + place(slab, row) + columns.begin;
                segment.parity = static_cast<int>(row % 2);
                simd_.stencil_across_rows(weights_, segment);
            }
        }
    }

    // What a mean weight adds to the averages of each line. Empty if there is none.
    [[nodiscard]] std::vector<T> mean_offsets() const {
        std::vector<T> offsets;
        for (std::size_t slab = 0; mean_weight_ != 0 && slab < extents_.slabs; ++slab) {
            std::vector<long double> sums(extents_.columns);
            for (std::size_t row = 1; row < extents_.rows; row += 2) {
                std::transform(sums.begin(), sums.end(), u_.data() + place(slab, row), sums.begin(),
                               std::plus{});
            }
            for (const long double sum : sums) {
                offsets.push_back(static_cast<T>(2 * mean_weight_ * sum /
                                                 static_cast<long double>(extents_.rows)));
            }
        }
        return offsets;
    }

    void add_offsets(const std::vector<T>& offsets, std::size_t slab, Range rows) const {
        for (std::size_t row = rows.begin + 1; !offsets.empty() && row < rows.end; row += 2) {
            T* const to = out_.data() + place(slab, row);
            std::transform(to, to + extents_.columns, offsets.data() + slab * extents_.columns, to,
                           std::plus{});
        }
    }

    Extents extents_;
    std::span<const T> u_;
    std::span<T> out_;
    const Execution& execution_;
    const Kernels<T>& simd_;
    double mean_weight_;
    StencilWeights<T> weights_{};
    bool streaming_ = false;
};

template <class T>
void run_along(const Operator& op, std::size_t axis, ArrayShape shape, std::span<const T> u,
               std::span<T> out, double alpha, double beta, const Execution& execution) {
    const Extents extents = extents_of(op, axis, shape);
    if (u.size() != extents.size() || out.size() != extents.size()) {
        reject("the shape has ", extents.size(), " values, but u has ", u.size(), " and out ",
               out.size());
    }
    require_apart<T>("u", u, out);
    const AxisProduct<T> product(op, extents, u, out, alpha, beta, execution);
    if (!out.empty()) {
        product.run();
    }
}

} // namespace

void apply_along(const Operator& op, std::size_t axis, ArrayShape shape, std::span<const double> u,
                 std::span<double> out, double alpha, double beta, const Execution& execution) {
    run_along(op, axis, shape, u, out, alpha, beta, execution);
}

void apply_along(const Operator& op, std::size_t axis, ArrayShape shape, std::span<const float> u,
                 std::span<float> out, double alpha, double beta, const Execution& execution) {
    run_along(op, axis, shape, u, out, alpha, beta, execution);
}

} // namespace afsbp
