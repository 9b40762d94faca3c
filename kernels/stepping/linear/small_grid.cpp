// On a small grid a tile would be mostly halo. But there the powers (dx D)^j u fit into L1, so they
// are computed once, for the sums of γ, and the step only adds them up. From one step to the next
// the state stays in the layout of its powers:
//
//     | averages, filled up to whole lines | spare line | the points after them, likewise | spare |
//
// For a negative speed the grid is mirrored.
#include "stepping/linear/small_grid.hpp"

#include "runge_kutta/polynomial.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/team.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class SmallGridStepper final : public Stepper<T> {
public:
    SmallGridStepper(const Advection& problem, const Tableau& tableau, double dt,
                     const Execution& execution)
        : Stepper<T>(StepSize(dt)), execution_(execution), simd_(kernels<T>(execution)),
          scheme_(problem.scheme == Scheme::central ? simd_.central : simd_.upwind),
          polynomial_(step_polynomial(tableau)), norms_(tableau),
          stages_(static_cast<int>(tableau.stages())), cells_(problem.grid.cells()),
          filled_(round_up(cells_, per_line<T>)), half_pitch_(filled_ + per_line<T>),
          cfl_per_time_(std::abs(problem.speed) / problem.grid.dx()), backwards_(problem.speed < 0),
          memory_((tableau.stages() + 3) * 2 * half_pitch_, {.threads = 1}) {
        require_thread_count(execution.threads);
        gram_.clear(norms_.sums());
        update_.terms = static_cast<int>(polynomial_.size()) - 1;
        for (std::size_t j = 1; j < polynomial_.size(); ++j) {
            update_.term[j - 1] = memory_.data() + j * 2 * half_pitch_;
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        const FlushedSubnormals flushed(execution_.flush_subnormals);
        load(u);
        bool stopped = false;
        try {
            while (!stopped && !reached(progress, criterion)) {
                const int exponent = measure(progress);
                const Step step =
                    relax(propose_step(progress, criterion, this->step_size.latest()), progress,
                          std::numeric_limits<T>::epsilon(),
                          [&](double dt) { return norms_(gram_, cfl_per_time_ * dt); });
                take(step, exponent, progress);
                stopped = asked_to_stop(criterion);
                record_step(progress, criterion, step);
            }
        } catch (const StepError&) {
            store(u);
            throw;
        }
        store(u);
        return stopped;
    }

private:
    [[nodiscard]] Index size() const { return static_cast<Index>(half_pitch_ + filled_); }
    // After the powers and what their kernel needs.
    T* spare() { return memory_.end() - 2 * half_pitch_; }

    // If the squares would leave the range of their type, the powers are those of u / 2^exponent,
    // which changes no digit. Returns that exponent.
    int measure(const Progress& progress) {
        T* const u = memory_.data();
        const auto find_powers = [&] {
            scheme_.powers(u, static_cast<Index>(cells_), static_cast<Index>(2 * half_pitch_),
                           stages_, gram_.sums.data());
        };
        find_powers();
        if (gram_.is_in_range<T>()) {
            return 0;
        }
        std::fill(u + filled_, u + half_pitch_, T{0});
        if (!simd_.all_finite(u, size())) {
            fail_not_finite(progress);
        }
        const int exponent = scaling_exponent(simd_.largest_magnitude(u, size()));
        std::copy_n(u, size(), spare());
        simd_.combine({nullptr, 1, {std::ldexp(T{1}, -exponent)}, {u}}, 0, size(), u);
        find_powers();
        std::copy_n(spare(), size(), u);
        return exponent;
    }

    // Without scaling, a step that relaxation has accepted is finite.
    void take(const Step& step, int exponent, const Progress& progress) {
        const double z = -cfl_per_time_ * step.dt;
        double power = 1;
        for (std::size_t j = 1; j < polynomial_.size(); ++j) {
            power *= z;
            update_.factor[j - 1] = static_cast<T>(step.gamma * (power * polynomial_[j]));
        }
        T* const u = memory_.data();
        update_.base = exponent == 0 ? u : nullptr;
        simd_.combine(update_, 0, size(), exponent == 0 ? u : spare());
        if (exponent != 0) {
            simd_.combine({u, 1, {std::ldexp(T{1}, exponent)}, {spare()}}, 0, size(), u);
            std::fill(u + filled_, u + half_pitch_, T{0});
            if (!simd_.all_finite(u, size())) {
                fail_not_finite(progress);
            }
        }
    }

    // Calls visit(value in u, value here) for the whole state.
    template <class Visit> void for_each_value(std::span<T> u, const Visit& visit) {
        T* const averages = memory_.data();
        T* const points = averages + half_pitch_;
        const std::size_t last = cells_ - 1;
        if (backwards_) {
            for (std::size_t i = 0; i < cells_; ++i) {
                visit(u[2 * i], points[last - i]);
                visit(u[2 * i + 1], averages[last - i]);
            }
            return;
        }
        for (std::size_t i = 0; i < last; ++i) {
            visit(u[2 * i + 1], averages[i]);
            visit(u[2 * i + 2], points[i]);
        }
        visit(u[2 * last + 1], averages[last]);
        visit(u[0], points[last]);
    }

    void load(std::span<T> u) {
        for_each_value(u, [](T from, T& to) { to = from; });
        for (std::size_t i = cells_; i < filled_; ++i) {
            memory_[i] = memory_[i - cells_];
            memory_[half_pitch_ + i] = memory_[half_pitch_ + i - cells_];
        }
    }

    void store(std::span<T> u) {
        for_each_value(u, [](T& to, T from) { to = from; });
    }

    Execution execution_;
    const Kernels<T>& simd_;
    const SchemeKernels<T>& scheme_;
    std::vector<double> polynomial_;
    NormsFromGram norms_;
    int stages_;
    std::size_t cells_;
    std::size_t filled_;
    std::size_t half_pitch_;
    double cfl_per_time_;
    bool backwards_;
    Vector<T> memory_;
    ScaledSums gram_;
    Combination<T> update_{};
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>> small_grid_stepper(const Advection& problem, const Tableau& tableau,
                                               double dt, const Execution& execution) {
    return std::make_unique<SmallGridStepper<T>>(problem, tableau, dt, execution);
}

template std::unique_ptr<Stepper<double>> small_grid_stepper(const Advection&, const Tableau&,
                                                             double, const Execution&);
template std::unique_ptr<Stepper<float>> small_grid_stepper(const Advection&, const Tableau&,
                                                            double, const Execution&);

} // namespace afsbp::detail
