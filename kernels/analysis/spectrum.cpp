#include "analysis/waves.hpp"
#include "runtime/checks.hpp"

#include <afsbp/spectrum.hpp>

#include <algorithm>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Basis {
    std::vector<Mode> modes;

    void operator+=(const Basis& more) {
        modes.insert(modes.end(), more.modes.begin(), more.modes.end());
    }
};

struct Signs {
    Definiteness all{.smallest = infinity, .largest = -infinity};

    void operator+=(const Signs& more) {
        all = {all.positive + more.all.positive, all.zero + more.all.zero,
               all.negative + more.all.negative, std::min(all.smallest, more.all.smallest),
               std::max(all.largest, more.all.largest)};
    }
};

Phase phase_of(double theta) {
    require_finite("theta", theta);
    return Phase(std::remainder(theta, two_pi));
}

// The k of θ = 2πk / cells.
std::size_t periods_of(const Grid& grid, double theta) {
    const auto cells = static_cast<double>(grid.cells());
    const double periods = phase_of(theta).theta / two_pi * cells;
    const double whole = std::round(periods);
    if (std::abs(periods - whole) > 1e-13 * cells) {
        reject("theta ", theta, " is not a wave of this grid: it has ", periods, " periods on ",
               grid.cells(), " cells");
    }
    return static_cast<std::size_t>(whole < 0 ? whole + cells : whole);
}

} // namespace

Symbol symbol(const Operator& op, double theta) {
    return FourierSymbol(op).matrix(phase_of(theta));
}

std::array<Mode, 2> modes(const Operator& op, double theta) {
    return FourierSymbol(op).modes(phase_of(theta));
}

Vector<double> real_part(const Grid& grid, const Mode& mode) {
    // The phase is counted in whole numbers: θ times the cell would lose digits on large grids.
    // Within a block it comes from a table, which saves most of the sines.
    const std::size_t periods = periods_of(grid, mode.theta);
    std::vector<Complex> within(std::min<std::size_t>(grid.cells(), 256));
    std::size_t per_block = 0;
    for (Complex& factor : within) {
        factor = std::polar(1.0, wave_angle(grid, per_block));
        per_block = (per_block + periods) % grid.cells();
    }
    Vector<double> u(grid.size(), {.threads = 1});
    for (std::size_t cell = 0, k = 0; cell < grid.cells(); k = (k + per_block) % grid.cells()) {
        const Complex start = std::polar(1.0, wave_angle(grid, k));
        for (std::size_t i = 0; i < within.size() && cell < grid.cells(); ++i, ++cell) {
            const Complex factor = start * within[i];
            u[2 * cell] = (mode.point * factor).real();
            u[2 * cell + 1] = (mode.average * factor).real();
        }
    }
    return u;
}

std::vector<std::complex<double>> eigenvalues(const Operator& op, const Execution& execution) {
    const FourierSymbol fourier(op);
    const Grid& grid = op.grid();
    std::vector<Complex> all(grid.size());
    const int threads = team_size(execution, grid.cells(), tuning::threaded_function_cells);
    run_team(threads, execution, [&](const Team& team) {
        const Range mine = team.share(grid.cells());
        for (std::size_t k = mine.begin; k < mine.end; ++k) {
            std::ranges::copy(fourier.eigenvalues(Phase(wave_angle(grid, k))), &all[2 * k]);
        }
    });
    return all;
}

double spectral_radius(const Operator& op, const Execution& execution) {
    const FourierSymbol fourier(op);
    const auto visit = [&](Worst& radius, const Phase& phase, std::size_t) {
        for (const Complex value : fourier.eigenvalues(phase)) {
            radius.add(std::abs(value));
        }
    };
    return sum_over_waves<Worst>(op.grid(), execution, visit).value();
}

std::vector<Mode> nullspace(const Operator& op, const Execution& execution) {
    const FourierSymbol fourier(op);
    const auto visit = [&](Basis& basis, const Phase& phase, std::size_t copies) {
        if (!fourier.is_singular(phase)) {
            return;
        }
        // A symbol that is not zero has one null vector, even if both eigenvalues are zero.
        std::size_t wanted = fourier.matrix(phase) == Symbol{} ? 2 : 1;
        for (const Mode& mode : fourier.modes(phase)) {
            if (mode.eigenvalue == 0.0 && wanted-- > 0) {
                basis.modes.push_back(mode);
                if (constexpr Complex i(0, 1); copies == 2) {
                    basis.modes.push_back({mode.theta, 0, i * mode.point, i * mode.average});
                }
            }
        }
    };
    return sum_over_waves<Basis>(op.grid(), execution, visit).modes;
}

Definiteness definiteness(const Mass& mass, const Execution& execution) {
    const FourierSymbol fourier(mass);
    const auto visit = [&](Signs& signs, const Phase& phase, std::size_t copies) {
        for (const Complex eigenvalue : fourier.eigenvalues(phase)) {
            const double value = eigenvalue.real() + 0.0; // without the sign of a zero
            signs += {{value > 0 ? copies : 0, value == 0 ? copies : 0, value < 0 ? copies : 0,
                       value, value}};
        }
    };
    return sum_over_waves<Signs>(mass.grid(), execution, visit).all;
}

} // namespace afsbp
