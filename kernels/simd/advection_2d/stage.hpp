// One stage on a row of a transposed strip. A cell has two lines in each direction, each an average
// and the point after it. The upwind tensor stage takes 8 subtractions and 12 multiply-adds a cell.
#pragma once

#include "simd/native.hpp"
#include "simd/prefetch.hpp"

namespace afsbp::detail {
namespace {

enum class LineForm { upwind, central, legendre };

// factor dx D on one line. at(k) is the value k places from the cell's average.
template <class T, LineForm Form> class LineDerivative {
public:
    explicit LineDerivative(T factor)
        : factor_(factor), first_(factor * static_cast<T>(first_weight)),
          second_(factor * static_cast<T>(second_weight)) {}

    template <class At> void add(const At& at, Batch<T>& average, Batch<T>& point) const {
        if constexpr (Form == LineForm::legendre) {
            const Batch<T> difference = (at(0) - at(-2)) + (at(1) - at(-1));
            average = mul_add(factor_, difference, average);
            point = mul_add(second_, difference, mul_add(first_, at(1), point));
        } else {
            average = mul_add(factor_, at(1) - at(-1), average);
            point = plus_point_row(at, 1, point);
        }
    }

    // The classic variant's derivative along an edge is Simpson's rule on the tensor variant's.
    template <class At> void add_on_edge(const At& at, Batch<T>& average, Batch<T>& point) const {
        const Batch<T> after = plus_point_row(at, 1, Batch<T>(0));
        const Batch<T> ends = plus_point_row(at, -1, after);
        const Batch<T> sum = mul_add(Batch<T>(4) * factor_, at(1) - at(-1), ends);
        average = mul_add(Batch<T>(static_cast<T>(1.0 / 6)), sum, average);
        point += after;
    }

private:
    static constexpr double first_weight = Form == LineForm::central ? central_jump : upwind_gap;
    // A Legendre coefficient is the point less the average, and so is its derivative.
    static constexpr double second_weight = Form == LineForm::central  ? -1
                                            : Form == LineForm::upwind ? -upwind_slope
                                                                       : -upwind_slope - 1;

    template <class At> Batch<T> plus_point_row(const At& at, int k, Batch<T> sum) const {
        constexpr int ahead = Form == LineForm::central ? 1 : 0;
        sum = mul_add(first_, at(k + ahead) - at(k - 1), sum);
        return mul_add(second_, at(k + 2 * ahead) - at(k - 2), sum);
    }

    Batch<T> factor_;
    Batch<T> first_;
    Batch<T> second_;
};

// Terms counts which of `base` and `state` there are.
template <class T, LineForm Form, bool IsClassic, int Terms>
[[gnu::flatten]] void row_stage_loop(const RowStage<T>& stage, const PrefetchRange& to_prefetch) {
    const LineDerivative<T, Form> along_x(stage.x_factor);
    const LineDerivative<T, Form> along_y(stage.y_factor);
    // Copies, which the stores cannot change.
    const T* lines[7];
    unroll<7>([&](auto n) { lines[n] = stage.lines[n]; });
    const T* const base[] = {stage.base[0], stage.base[1]};
    const T* const state[] = {stage.state[0], stage.state[1]};
    T* const out[] = {stage.out[0], stage.out[1]};
    Prefetcher prefetcher(to_prefetch, stage.cells);

    Batch<T> point_before[] = {load(lines[3] - lanes<T>), load(lines[4] - lanes<T>)};
    for (Index i = 0, end = 2 * stage.cells * lanes<T>; i < end; i += 2 * lanes<T>) {
        prefetcher.take_turn();
        // Indexed [y][x], with 0 for the average.
        Batch<T> cell[2][2];
        Batch<T> sum[2][2];
        const auto each_value = [&](const auto& body) {
            unroll<4>([&](auto n) { body(n / 2, n % 2, i + n % 2 * lanes<T>); });
        };
        each_value([&](int y, int x, Index at) {
            cell[y][x] = in_register(load(lines[3 + y] + at));
            sum[y][x] = Terms > 0 ? load(base[y] + at) : Batch<T>(0);
        });
        unroll<2>([&](auto n) {
            const auto in_x = [&](int k) {
                return k == -1            ? point_before[n]
                       : k == 0 || k == 1 ? cell[n][k]
                                          : load(lines[3 + n] + i + k * lanes<T>);
            };
            if constexpr (IsClassic && n == 1) {
                along_x.add_on_edge(in_x, sum[n][0], sum[n][1]);
            } else {
                along_x.add(in_x, sum[n][0], sum[n][1]);
            }
            point_before[n] = cell[n][1];
        });
        unroll<2>([&](auto n) {
            const auto in_y = [&](int k) {
                return k == 0 || k == 1 ? cell[k][n] : load(lines[3 + k] + i + n * lanes<T>);
            };
            if constexpr (IsClassic && n == 1) {
                along_y.add_on_edge(in_y, sum[0][n], sum[1][n]);
            } else {
                along_y.add(in_y, sum[0][n], sum[1][n]);
            }
        });
        each_value([&](int y, int x, Index at) {
            store(out[y] + at, Terms > 1 ? load(state[y] + at) + sum[y][x] : sum[y][x]);
        });
    }
}

template <class T, LineForm Form, bool IsClassic>
void row_stage(const RowStage<T>& stage, const PrefetchRange& to_prefetch) {
    const auto loop = stage.state[0] != nullptr  ? row_stage_loop<T, Form, IsClassic, 2>
                      : stage.base[0] != nullptr ? row_stage_loop<T, Form, IsClassic, 1>
                                                 : row_stage_loop<T, Form, IsClassic, 0>;
    loop(stage, to_prefetch);
}

} // namespace
} // namespace afsbp::detail
