// Fourier analysis of Advection2D. A wave has four amplitudes, so its symbol is a 4×4 matrix.
#include "operators/advection_2d.hpp"
#include "runge_kutta/step_limit.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/spectrum.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

namespace afsbp {
namespace {

using namespace detail;
using Amplitude = std::complex<double>;
using Quartet = std::array<Amplitude, 4>;
using Symbol2D = std::array<Quartet, 4>;

// Turns rows k and k + 1 so that their entry `lower` becomes zero, and the columns likewise.
class Rotation {
public:
    Rotation() = default;
    Rotation(std::size_t k, Amplitude upper, Amplitude lower) : k_(k) {
        const double radius = std::sqrt(std::norm(upper) + std::norm(lower));
        if (radius > 1e-100) {
            c_ = upper / radius;
            s_ = lower / radius;
        }
    }

    void turn_rows(Symbol2D& a, std::size_t size) const {
        for (std::size_t j = 0; j < size; ++j) {
            const Amplitude upper = a[k_][j];
            a[k_][j] = std::conj(c_) * upper + std::conj(s_) * a[k_ + 1][j];
            a[k_ + 1][j] = c_ * a[k_ + 1][j] - s_ * upper;
        }
    }

    void turn_columns(Symbol2D& a, std::size_t size) const {
        for (std::size_t i = 0; i < size; ++i) {
            const Amplitude left = a[i][k_];
            a[i][k_] = c_ * left + s_ * a[i][k_ + 1];
            a[i][k_ + 1] = std::conj(c_) * a[i][k_ + 1] - std::conj(s_) * left;
        }
    }

private:
    std::size_t k_ = 0;
    Amplitude c_ = 1;
    Amplitude s_ = 0;
};

// The eigenvalue of the 2×2 block that ends at entry k which is nearer to that entry.
Amplitude wilkinson_shift(const Symbol2D& a, std::size_t k) {
    const Amplitude half = (a[k - 1][k - 1] - a[k][k]) / 2.0;
    const Amplitude root = std::sqrt(half * half + a[k - 1][k] * a[k][k - 1]);
    return a[k][k] + (std::norm(half - root) < std::norm(half + root) ? half - root : half + root);
}

// The shifted QR algorithm, for entries of the order of 1. The roots of the characteristic
// polynomial would lose half their digits where two eigenvalues meet.
Quartet qr_eigenvalues(Symbol2D a) {
    for (std::size_t column = 0; column < 2; ++column) {
        for (std::size_t k = 2; k > column; --k) {
            const Rotation rotation(k, a[k][column], a[k + 1][column]);
            rotation.turn_rows(a, 4);
            rotation.turn_columns(a, 4);
        }
    }
    constexpr double tiny = std::numeric_limits<double>::epsilon();
    for (std::size_t last = 3; last > 0; --last) {
        for (int sweep = 1; sweep < 100 && std::norm(a[last][last - 1]) > tiny * tiny; ++sweep) {
            // An odd shift now and then breaks a cycle.
            const Amplitude shift =
                wilkinson_shift(a, last) + (sweep % 10 == 0 ? std::abs(a[last][last - 1]) : 0);
            Rotation rotations[3];
            for (std::size_t k = 0; k <= last; ++k) {
                a[k][k] -= shift;
            }
            for (std::size_t k = 0; k < last; ++k) {
                rotations[k] = {k, a[k][k], a[k + 1][k]};
                rotations[k].turn_rows(a, last + 1);
            }
            for (std::size_t k = 0; k < last; ++k) {
                rotations[k].turn_columns(a, last + 1);
            }
            for (std::size_t k = 0; k <= last; ++k) {
                a[k][k] += shift;
            }
        }
    }
    return {a[0][0], a[1][1], a[2][2], a[3][3]};
}

// du/dt over cfl_per_time, which leaves only the direction of the flow.
class UnitSymbol {
public:
    explicit UnitSymbol(const Advection2D& problem)
        : rate(cfl_per_time(problem)), is_tensor_(problem.variant == Variant::tensor),
          derivatives_{{{along(problem, 0, 0), along(problem, 0, 1)},
                        {along(problem, 1, 0), along(problem, 1, 1)}}} {}

    // One direction's part, for even and odd lines.
    [[nodiscard]] std::array<Symbol, 2> part(std::size_t axis, double theta) const {
        return {symbol(derivatives_[axis][0], theta), symbol(derivatives_[axis][1], theta)};
    }

    [[nodiscard]] Quartet eigenvalues(const std::array<Symbol, 2>& x,
                                      const std::array<Symbol, 2>& y) const {
        if (is_tensor_) {
            const auto [x0, x1] = both_eigenvalues(x[0]);
            const auto [y0, y1] = both_eigenvalues(y[0]);
            return {x0 + y0, x0 + y1, x1 + y0, x1 + y1};
        }
        Symbol2D a{};
        for (std::size_t line = 0; line < 2; ++line) {
            for (std::size_t i = 0; i < 2; ++i) {
                for (std::size_t j = 0; j < 2; ++j) {
                    a[2 * line + i][2 * line + j] += x[line][i][j];
                    a[2 * i + line][2 * j + line] += y[line][i][j];
                }
            }
        }
        return qr_eigenvalues(a);
    }

    const double rate;

private:
    [[nodiscard]] Operator along(const Advection2D& problem, std::size_t axis, int parity) const {
        return {Grid(0, 1, 1), derivative_along(problem, axis, parity),
                rate > 0 ? -cell_rates(problem)[axis] / rate : 0};
    }

    static std::array<Amplitude, 2> both_eigenvalues(const Symbol& a) {
        const Amplitude half = (a[0][0] - a[1][1]) / 2.0;
        const Amplitude root = std::sqrt(half * half + a[0][1] * a[1][0]);
        return {a[1][1] + half + root, a[1][1] + half - root};
    }

    bool is_tensor_;
    std::array<std::array<Operator, 2>, 2> derivatives_;
};

double angle_of(std::size_t periods, std::size_t cells) {
    return 2 * std::numbers::pi * (static_cast<double>(periods) / static_cast<double>(cells));
}

// Calls visit(periods in x, periods in y, eigenvalue) for a range of the waves of a grid. Those
// past the middle in x are left out, as they are the conjugates of others.
template <class Visit>
void for_each_wave(const UnitSymbol& unit, std::size_t columns, std::size_t rows, Range waves,
                   const Visit& visit) {
    std::array<Symbol, 2> x_part{};
    for (std::size_t wave = waves.begin; wave < waves.end; ++wave) {
        const std::size_t i = wave / rows;
        const std::size_t j = wave % rows;
        if (j == 0 || wave == waves.begin) {
            x_part = unit.part(0, angle_of(i, columns));
        }
        for (const Amplitude value : unit.eigenvalues(x_part, unit.part(1, angle_of(j, rows)))) {
            visit(i, j, value);
        }
    }
}

// Adds up as sum_over_blocks wants it. Of equal growth rates the first is kept.
struct Extremes : Spectrum2D {
    void operator+=(const Extremes& other) {
        spectral_radius = std::max(spectral_radius, other.spectral_radius);
        if (other.growth_rate > growth_rate) {
            growth_rate = other.growth_rate;
            growing_mode = other.growing_mode;
        }
    }
};

} // namespace

std::array<std::complex<double>, 4> eigenvalues(const Advection2D& problem, double theta_x,
                                                double theta_y) {
    const UnitSymbol unit(problem);
    Quartet values = unit.eigenvalues(unit.part(0, theta_x), unit.part(1, theta_y));
    for (Amplitude& value : values) {
        value *= unit.rate;
    }
    std::ranges::sort(values, std::greater{}, [](Amplitude value) { return value.real(); });
    return values;
}

Spectrum2D spectrum(const Advection2D& problem, const Execution& execution) {
    // The eigenvalues of the unit symbol are up to 6, and good to about ten ε of that.
    constexpr double noise = 1e-13;
    const UnitSymbol unit(problem);
    const std::size_t columns = problem.grid.x().cells();
    const std::size_t rows = problem.grid.y().cells();
    const std::size_t waves = (columns / 2 + 1) * rows;
    const int threads = team_size(execution, waves, tuning::threaded_function_cells);
    const auto all = sum_over_blocks<Extremes>(waves, threads, execution, [&](Range block) {
        Extremes found;
        for_each_wave(
            unit, columns, rows, block, [&](std::size_t i, std::size_t j, Amplitude value) {
                found += {
                    {std::sqrt(std::norm(value)), value.real() > noise ? value.real() : 0, {i, j}}};
            });
        return found;
    });
    return {unit.rate * all.spectral_radius, unit.rate * all.growth_rate, all.growing_mode};
}

double cfl_limit(const Tableau& tableau, const Advection2D& problem) {
    const UnitSymbol unit(problem);
    const double along_axis = cfl_limit(tableau, problem.scheme);
    const auto [x_rate, y_rate] = cell_rates(problem);
    if (problem.variant == Variant::tensor || x_rate == 0 || y_rate == 0 || along_axis == 0) {
        return along_axis;
    }
    constexpr std::size_t cells = 48;
    std::vector<Amplitude> values;
    for_each_wave(unit, cells, cells, {0, (cells / 2 + 1) * cells},
                  [&](std::size_t, std::size_t, Amplitude value) {
                      values.emplace_back(std::min(value.real(), 0.0), value.imag());
                  });
    return step_limit_over(tableau, values);
}

} // namespace afsbp
