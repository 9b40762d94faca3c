// The limited scheme for Burgers' equation in plain OpenMP loops that the compiler vectorises, with
// points and averages in arrays of their own. ssprk33 is in Shu and Osher's form, which keeps no
// slopes. A stage either stores what neighbouring cells share, or computes it again.
#include "peers/peers.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>

namespace afsbp::bench {
namespace {

using Index = std::ptrdiff_t;

// By value, unlike the standard's, which would keep the loops from being vectorised.
template <class... More> double least(double first, More... more) {
    ((first = more < first ? more : first), ...);
    return first;
}

template <class... More> double most(double first, More... more) {
    ((first = more > first ? more : first), ...);
    return first;
}

struct Fields {
    double* p;
    double* a;
    double* widening; // up, or minus down: one of them is zero
    double* flux;
};

// The formulas, with the widening and the fluxes read from memory or not.
template <bool StoresWidening, bool StoresFluxes> struct Formulas : Fields {
    [[nodiscard]] double find_widening(Index i) const {
        const auto k = [&](Index j) { return a[j - 1] - 2 * a[j] + a[j + 1]; };
        return -least(0, most(k(i - 1), k(i), k(i + 1))) - most(0, least(k(i - 1), k(i), k(i + 1)));
    }
    [[nodiscard]] double up(Index i) const {
        return most(0, StoresWidening ? widening[i] : find_widening(i));
    }
    [[nodiscard]] double down(Index i) const {
        return most(0, -(StoresWidening ? widening[i] : find_widening(i)));
    }
    [[nodiscard]] double lo(Index i) const { return least(a[i - 1], a[i], a[i + 1]) - down(i); }
    [[nodiscard]] double hi(Index i) const { return most(a[i - 1], a[i], a[i + 1]) + up(i); }
    [[nodiscard]] double m(Index i) const {
        return least(most(1.5 * a[i] - 0.25 * (p[i] + p[i + 1]), least(lo(i), p[i], p[i + 1])),
                     most(hi(i), p[i], p[i + 1]));
    }

    [[nodiscard]] double point_slope(Index i) const {
        const double l = m(i - 1);
        const double r = m(i);
        const double s =
            most(std::abs(p[i - 1]), std::abs(l), std::abs(p[i]), std::abs(r), std::abs(p[i + 1]));
        const double split = 0.25 * (p[i - 1] * p[i - 1] - p[i + 1] * p[i + 1]) + r * r - l * l +
                             0.5 * s * (p[i - 1] - 4 * (l + r) + 6 * p[i] + p[i + 1]);
        const double low = least(p[i - 1], a[i - 1], a[i], p[i + 1]) - least(down(i - 1), down(i));
        const double high = most(p[i - 1], a[i - 1], a[i], p[i + 1]) + least(up(i - 1), up(i));
        return least(most(split, 4 * s * (p[i] - high)), 4 * s * (p[i] - low));
    }

    [[nodiscard]] double find_flux(Index i) const {
        const double l = a[i - 1];
        const double r = a[i];
        const double alpha = most(std::abs(l), std::abs(r));
        const double low = 0.25 * (l * l + r * r) - 0.5 * alpha * (r - l);
        const double w = 0.5 * alpha * (l + r) - 0.25 * (r * r - l * l);
        return low + least(most(0.5 * p[i] * p[i] - low,
                                least(0, most(alpha * lo(i) - w, w - alpha * hi(i - 1)))),
                           most(0, least(w - alpha * lo(i - 1), alpha * hi(i) - w)));
    }
    [[nodiscard]] double average_slope(Index i) const {
        return StoresFluxes ? flux[i + 1] - flux[i] : find_flux(i + 1) - find_flux(i);
    }
};

class LimitedLoops {
public:
    explicit LimitedLoops(const Task<double>& task)
        : task_(task), cells_(static_cast<Index>(task.cells())),
          memory_(8 * pitch(), task.execution) {}

    void load() {
        for (std::size_t i = 0; i < task_.cells(); ++i) {
            array(0)[i] = task_.u[2 * i];
            array(1)[i] = task_.u[2 * i + 1];
        }
    }

    void store() {
        for (std::size_t i = 0; i < task_.cells(); ++i) {
            task_.out[2 * i] = array(0)[i];
            task_.out[2 * i + 1] = array(1)[i];
        }
    }

    template <bool StoresWidening, bool StoresFluxes> void step() {
        stage<StoresWidening, StoresFluxes>(0, 1, 2);
        stage<StoresWidening, StoresFluxes>(2, 0.25, 4);
        stage<StoresWidening, StoresFluxes>(4, 2.0 / 3, 0);
    }

private:
    static constexpr Index ghosts = 8;

    // Odd multiples of a few lines keep the arrays in different cache sets.
    [[nodiscard]] std::size_t pitch() const {
        return static_cast<std::size_t>(cells_ + 9 * ghosts);
    }
    double* array(std::size_t n) { return memory_.data() + n * pitch() + ghosts; }

    template <class Body> [[gnu::flatten]] void loop(Index begin, Index end, Body body) {
#pragma omp parallel for simd firstprivate(body) num_threads(task_.execution.threads)
        for (Index i = begin; i < end; ++i) {
            body(i);
        }
    }

    // out = (1 - weight) u + weight (y + dt dy/dt)
    template <bool StoresWidening, bool StoresFluxes>
    void stage(std::size_t from, double weight, std::size_t to) {
        for (double* values : {array(from), array(from + 1)}) {
            for (Index i = 0; i < ghosts; ++i) {
                values[cells_ + i] = values[i];
                values[-1 - i] = values[cells_ - 1 - i];
            }
        }
        const Formulas<StoresWidening, StoresFluxes> y{
            {array(from), array(from + 1), array(6), array(7)}};
        if (StoresWidening) {
            loop(
                -1, cells_ + 1, [y](Index i) __attribute__((flatten, always_inline)) {
                    y.widening[i] = y.find_widening(i);
                });
        }
        if (StoresFluxes) {
            loop(
                0, cells_ + 1, [y](Index i) __attribute__((flatten, always_inline)) {
                    y.flux[i] = y.find_flux(i);
                });
        }
        loop(
            0, cells_,
            [ y, weight, p = array(0), a = array(1), new_p = array(to),
              new_a = array(to + 1) ](Index i) __attribute__((flatten, always_inline)) {
                const double point = y.p[i] - BurgersSteps::ratio * y.point_slope(i);
                const double average = y.a[i] - BurgersSteps::ratio * y.average_slope(i);
                new_p[i] = p[i] + weight * (point - p[i]);
                new_a[i] = a[i] + weight * (average - a[i]);
            });
    }

    Task<double> task_;
    Index cells_;
    Vector<double> memory_;
};

} // namespace

Workload limited_loops_workload(const Task<double>& task, std::string_view schedule) {
    const auto step = schedule == "one pass"       ? &LimitedLoops::step<false, false>
                      : schedule == "two passes"   ? &LimitedLoops::step<true, false>
                      : schedule == "three passes" ? &LimitedLoops::step<true, true>
                                                   : nullptr;
    if (step == nullptr) {
        throw std::invalid_argument("the limited loops lack the schedule " + std::string(schedule));
    }
    const auto loops = std::make_shared<LimitedLoops>(task);
    return {.run = [loops, step] { (*loops.*step)(); },
            .load = [loops] { loops->load(); },
            .store = [loops] { loops->store(); }};
}

} // namespace afsbp::bench
