#include "stepping/advection_2d/strip_sweep.hpp"

#include "operators/advection_2d.hpp"
#include "runtime/team.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace afsbp::detail {
namespace {

constexpr Index whole_vectors(Index values, Index lanes) {
    return (values + lanes - 1) / lanes * lanes;
}

// Each level holds a stencil's window. Horner's form adds u and K u to later stages, which lag
// behind them.
std::size_t pool_lines(const SweepShape& shape) {
    const Index window = shape.behind + shape.ahead + 1;
    return static_cast<std::size_t>(2 *
                                    (window * (shape.stages + 1) + 2 * shape.ahead * shape.stages));
}

} // namespace

SweepShape::SweepShape(const Advection2D& problem, int stage_count)
    : stages(stage_count), is_central(problem.scheme == Scheme::central),
      is_classic(problem.variant == Variant::classic), behind(is_classic ? 2 : 1),
      ahead(is_central ? 1 : 0) {
    const std::array rates = cell_rates(problem);
    for (std::size_t axis = 0; axis < 2; ++axis) {
        share[axis] = rates[axis] != 0 ? std::abs(rates[axis]) / cfl_per_time(problem) : 0;
        backwards[axis] = problem.velocity[axis] < 0;
    }
}

template <class T>
StripSweep<T>::StripSweep(const Kernels<T>& simd, const SweepShape& shape, Index max_columns)
    : simd_(simd), shape_(shape), lanes_(simd.lanes),
      halo_values_(whole_vectors(2 * shape.halo(), lanes_)),
      pool_(pool_lines(shape), static_cast<std::size_t>(2 * whole_vectors(max_columns, lanes_) +
                                                        2 * halo_values_ * lanes_)),
      ends_(static_cast<std::size_t>(4 * halo_values_)) {
    ones_.fill(1);
}

template <class T> void StripSweep<T>::lay_out(const Strip<T>& strip) {
    const Index lane_cells = whole_vectors(strip.columns, lanes_) / lanes_;
    x_ = {shape_.backwards[0] ? 0 : 1, lane_cells};
    y_ = {shape_.backwards[1] ? 0 : 1, strip.lines / 2};
    is_ragged_ = lane_cells * lanes_ != strip.columns;
    const auto lanes = static_cast<std::size_t>(lanes_);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Range cells = part_of(static_cast<std::size_t>(strip.columns), lane, lanes);
        lane_start_[lane] = static_cast<Index>(2 * cells.begin);
        owns_last_cell_[lane] = std::cmp_equal(cells.size(), lane_cells) ? 1 : 0;
    }
}

// The average of cell 0.
template <class T> T* StripSweep<T>::line(int level, Index number) const {
    return pool_.line(level, number) + (halo_values_ - x_.shift) * lanes_;
}

// Which of the strip's lines is line 0 or 1 of a row.
template <class T>
Index StripSweep<T>::line_of(const Strip<T>& strip, Index cell_row, Index kind) const {
    const Index along_flow = 2 * cell_row + kind - y_.shift;
    return shape_.backwards[1] ? strip.lines - 1 - along_flow : along_flow;
}

// Where the vector for a segment's value lies in a row.
template <class T> Index StripSweep<T>::place_of(Index value) const {
    return (shape_.backwards[0] ? 2 * x_.cells - 1 - value : value + 1) * lanes_;
}

template <class T> void StripSweep<T>::load(const Strip<T>& strip, Index cell_row) {
    const Index width = 2 * strip.columns;
    const Index upwind = whole_vectors(2 * shape_.behind * shape_.stages + x_.shift, lanes_);
    const Index downwind = whole_vectors(2 * shape_.ahead * shape_.stages + x_.shift, lanes_);
    const Index left = shape_.backwards[0] ? downwind : upwind;
    const Index right = shape_.backwards[0] ? upwind : downwind;
    T* const left_end = ends_.data() + halo_values_;
    T* const right_end = ends_.data() + 3 * halo_values_;
    for (const Index kind : {0, 1}) {
        pool_.take(0, 2 * cell_row + kind);
        T* const to = line(0, 2 * cell_row + kind);
        const T* const own = strip.read(line_of(strip, cell_row, kind), ends_.data(), right_end);
        // Then the halos of inner lanes reach beyond the strip, too.
        if (2 * (x_.cells - 1) < halo_values_) {
            const Index count = std::min(width, halo_values_);
            std::copy_n(own, count, left_end);
            std::copy_n(own + width - count, count, right_end - count);
        }
        const auto transpose = [&](Index first, Index count) {
            const T* from[max_lanes];
            for (std::size_t lane = 0; std::cmp_less(lane, lanes_); ++lane) {
                const Index i = lane_start_[lane] + first;
                from[lane] = i < 0               ? left_end + i
                             : i + count > width ? right_end + (i - width)
                                                 : own + i;
            }
            if (count > 0) {
                simd_.transpose_in(from, to + place_of(first), shape_.backwards[0], count);
            }
        };
        transpose(0, 2 * x_.cells);
        transpose(-left, left);
        transpose(2 * x_.cells, right);
    }
}

template <class T> bool StripSweep<T>::store(const Strip<T>& strip, Index cell_row) {
    bool is_finite = true;
    for (const Index kind : {0, 1}) {
        if (const Index j = line_of(strip, cell_row, kind); j >= 0 && j < strip.lines) {
            T* to[max_lanes];
            for (std::size_t lane = 0; std::cmp_less(lane, lanes_); ++lane) {
                to[lane] = strip.first + j * strip.pitch + lane_start_[lane];
            }
            is_finite &=
                simd_.transpose_out(to, line(shape_.stages, 2 * cell_row + kind) + place_of(0),
                                    shape_.backwards[0], 2 * x_.cells);
        }
    }
    return is_finite;
}

// The stages take turns in asking for the two lines that will be read next.
template <class T>
PrefetchRange StripSweep<T>::prefetch_share(const Strip<T>& strip, Index cell_row,
                                            int level) const {
    const int parts = shape_.stages >= 4 ? 2 : 1;
    const Index j = line_of(strip, cell_row, parts == 2 ? (level - 1) / 2 : level - 1);
    if (level > 2 * parts || j < 0 || j >= strip.lines) {
        return {};
    }
    // With the halo, as far as it lies on the same line.
    const Index begin = -std::min(halo_values_, j * strip.pitch);
    const Index values = (2 * strip.columns + halo_values_ - begin) / parts;
    return {strip.first + j * strip.pitch + begin + ((level - 1) & (parts - 1)) * values,
            values * static_cast<Index>(sizeof(T)) + line_bytes};
}

// Each stage uses up some of the halo. This is where its cells begin.
template <class T> Index StripSweep<T>::first_value(int level) const {
    return -2 * shape_.behind * (shape_.stages - level) * lanes_;
}

// K on the level before. Unless that is kept, the result takes the place of its two oldest lines.
template <class T>
void StripSweep<T>::place_stage(int level, Index cell_row, Index lines_behind, bool in_place,
                                RowStage<T>& stage) {
    const Index first = first_value(level);
    for (Index k = -lines_behind; k < 2 + 2 * shape_.ahead; ++k) {
        stage.lines[3 + k] = line(level - 1, 2 * cell_row + k) + first;
    }
    if (in_place) {
        pool_.give_back_below(level - 1, 2 * cell_row + 2 - lines_behind);
    }
    for (const Index kind : {0, 1}) {
        pool_.take(level, 2 * cell_row + kind);
        stage.out[kind] = line(level, 2 * cell_row + kind) + first;
    }
    stage.cells = x_.cells + x_.shift + (shape_.behind + shape_.ahead) * (shape_.stages - level);
}

// Calls visit(level, row, stage, what to prefetch) for each row of each level that later ones need:
// at level 0 once the row is loaded, and at the others to have it computed. The first `kept_levels`
// keep a row until the last level has had it.
template <class T>
template <class Visit>
void StripSweep<T>::sweep(const Strip<T>& strip, Index lines_behind, int kept_levels,
                          const Visit& visit) {
    const int stages = shape_.stages;
    const Index end = y_.cells + y_.shift + shape_.ahead * stages;
    RowStage<T> stage{};
    stage.x_factor = static_cast<T>(shape_.share[0]);
    stage.y_factor = static_cast<T>(shape_.share[1]);
    for (Index front = -shape_.behind * stages; front < end; ++front) {
        load(strip, front);
        visit(0, front, stage, PrefetchRange{});
        for (int level = 1; level <= stages; ++level) {
            if (const Index cell_row = front - shape_.ahead * level;
                cell_row >= -shape_.behind * (stages - level)) {
                place_stage(level, cell_row, lines_behind, level > kept_levels, stage);
                visit(level, cell_row, stage, prefetch_share(strip, front + 1, level));
            }
        }
        const Index next_to_finish = 2 * (front + 1 - shape_.ahead * stages);
        for (int level = 0; level < std::min(kept_levels, stages); ++level) {
            const Index next_to_read = 2 * (front + 1 - shape_.ahead * (level + 1)) - lines_behind;
            pool_.give_back_below(level, std::min(next_to_finish, next_to_read));
        }
        pool_.give_back_below(stages, next_to_finish);
    }
    for (int level = 0; level < stages; ++level) {
        pool_.give_back_below(level, 2 * end);
    }
}

// Horner's form on v = γ z u, with z = -cfl K: y ← v + (c_{j+1} / c_j) z y, and u is added last.
// So the stages round at the size of the increment. Where c_j is 0, v is left out.
template <class T>
bool StripSweep<T>::step(const Strip<T>& strip, const std::vector<double>& polynomial, double cfl,
                         double gamma) {
    const int stages = shape_.stages;
    double factor[max_stages + 1] = {0, -cfl * gamma * polynomial[1]};
    bool adds_slope[max_stages + 1] = {};
    double last = polynomial.back();
    for (int level = 2; level <= stages; ++level) {
        const auto power = static_cast<std::size_t>(stages + 1 - level);
        const double next = power < polynomial.size() ? polynomial[power] : 0;
        adds_slope[level] = next != 0;
        // Levels above the polynomial's degree only keep the shape of the sweep.
        const bool is_idle = power + 1 >= polynomial.size();
        factor[level] = is_idle ? 0 : next != 0 ? -cfl * (last / next) : -cfl;
        last = next != 0 ? next : last;
    }

    const auto kernel = simd_.plane.stage[shape_.is_central][shape_.is_classic];
    bool is_finite = true;
    lay_out(strip);
    const Index lines_behind = 2 * shape_.behind - 1;
    sweep(strip, lines_behind, 2,
          [&](int level, Index cell_row, RowStage<T>& stage, const PrefetchRange& to_prefetch) {
              if (level == 0) {
                  return;
              }
              stage.x_factor = static_cast<T>(factor[level] * shape_.share[0]);
              stage.y_factor = static_cast<T>(factor[level] * shape_.share[1]);
              for (const Index kind : {0, 1}) {
                  stage.base[kind] = adds_slope[level]
                                         ? line(1, 2 * cell_row + kind) + first_value(level)
                                         : nullptr;
                  stage.state[kind] = nullptr;
                  if (level == stages) {
                      (stages == 1 ? stage.base : stage.state)[kind] = line(0, 2 * cell_row + kind);
                  }
              }
              kernel(stage, to_prefetch);
              if (level == stages) {
                  is_finite &= store(strip, cell_row);
              }
          });
    return is_finite;
}

template <class T>
template <class Visit>
void StripSweep<T>::for_owned_cells(Index cell_row, const Visit& visit) const {
    if (cell_row < y_.shift || cell_row >= y_.shift + y_.cells) {
        return;
    }
    const Index shared = is_ragged_ ? 1 : 0;
    const Index first = shape_.backwards[0] ? shared : 1;
    visit(LineSum<T>{2 * first * lanes_, x_.cells - shared, ones_.data()});
    if (is_ragged_) {
        visit(LineSum<T>{place_of(2 * x_.cells - 1), 1, owns_last_cell_.data()});
    }
}

// The central K is skew-symmetric, so over the whole grid <K^j u, K^k u> is zero or, but for its
// sign, the square of the power in the middle.
template <class T> void StripSweep<T>::sum_gram(const Strip<T>& strip, T scale, double* sums) {
    const Kernels2D<T>& plane = simd_.plane;
    const int stages = shape_.stages;
    const Index behind = 2 * stages * lanes_;
    const Index cells = x_.cells + x_.shift + (1 + shape_.ahead) * stages;
    const auto kernel = shape_.is_central ? plane.stage[1][0] : plane.legendre_stage;
    std::fill_n(sums, gram_index(stages, stages) + 1, 0.0);
    // The Legendre stage reads both lines of the row before, so it overwrites none of this one.
    sweep(
        strip, shape_.is_central ? 1 : 2, 0,
        [&](int level, Index cell_row, const RowStage<T>& stage, const PrefetchRange& to_prefetch) {
            T* const row[] = {line(level, 2 * cell_row), line(level, 2 * cell_row + 1)};
            if (level > 0) {
                kernel(stage, to_prefetch);
            } else {
                for (Index kind = 0; scale != 1 && kind < 2; ++kind) {
                    T* const values = row[kind] - behind;
                    simd_.combine({nullptr, 1, {scale}, {values}}, 0, 2 * cells * lanes_, values);
                }
                if (!shape_.is_central) {
                    plane.to_legendre(row[0] - behind, row[1] - behind, cells);
                }
            }
            for_owned_cells(cell_row, [&](const LineSum<T>& owned) {
                if (level == 0 || shape_.is_central) {
                    sums[gram_index(level, level)] += plane.squares(row[0], row[1], owned);
                } else if (level == stages) {
                    const T* powers[2][max_stages];
                    for (int j = 0; j < stages; ++j) {
                        powers[0][j] = line(j + 1, 2 * cell_row);
                        powers[1][j] = line(j + 1, 2 * cell_row + 1);
                    }
                    plane.products(powers[0], powers[1], stages, owned, sums);
                }
            });
        });
    for (int k = 3; shape_.is_central && k <= stages; ++k) {
        for (int j = k - 2, sign = -1; j > 0; j -= 2, sign = -sign) {
            sums[gram_index(j, k)] = sign * sums[gram_index((j + k) / 2, (j + k) / 2)];
        }
    }
}

template <class T> T StripSweep<T>::largest_magnitude(const Strip<T>& strip) {
    T largest = 0;
    for (Index j = -2 * shape_.halo(); j < strip.lines + 2 * shape_.halo(); ++j) {
        const T* const own = strip.read(j, ends_.data(), ends_.data() + halo_values_);
        largest = std::max({largest, simd_.largest_magnitude(own, 2 * strip.columns),
                            simd_.largest_magnitude(ends_.data(), 2 * halo_values_)});
    }
    return largest;
}

template <class T> void StripSweep<T>::measure(const Strip<T>& strip, ScaledSums& total) {
    ScaledSums gram;
    gram.size = total.size;
    gram.exponent = 0;
    lay_out(strip);
    sum_gram(strip, 1, gram.sums.data());
    if (!gram.is_in_range<T>()) {
        const T largest = largest_magnitude(strip);
        if (largest == 0 && gram.is_finite()) {
            return;
        }
        const int exponent = scaling_exponent(largest);
        sum_gram(strip, std::ldexp(T{1}, -exponent), gram.sums.data());
        gram.exponent = 2 * exponent;
    }
    total.add(gram);
}

template class StripSweep<double>;
template class StripSweep<float>;

} // namespace afsbp::detail
