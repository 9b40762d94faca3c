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

#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class SmallGridStepper final : public Stepper<T> {
public:
    SmallGridStepper(const Advection& problem, const Tableau& tableau,
                     std::unique_ptr<Stepper<T>> tiled, const Execution& execution)
        : Stepper<T>(tiled->step_size), tiled_(std::move(tiled)), execution_(execution),
          simd_(kernels<T>(execution)),
          scheme_(problem.scheme == Scheme::central ? simd_.central : simd_.upwind),
          polynomial_(step_polynomial(tableau)), norms_(tableau),
          stages_(static_cast<int>(tableau.stages())), cells_(problem.grid.cells()),
          filled_(round_up(cells_, per_line<T>)), half_pitch_(filled_ + per_line<T>),
          cfl_per_time_(std::abs(problem.speed) / problem.grid.dx()), backwards_(problem.speed < 0),
          memory_((tableau.stages() + 2) * 2 * half_pitch_, {.threads = 1}) {
        gram_.clear(norms_.sums());
        update_.base = memory_.data();
        update_.terms = static_cast<int>(polynomial_.size()) - 1;
        for (std::size_t j = 1; j < polynomial_.size(); ++j) {
            update_.term[j - 1] = memory_.data() + j * 2 * half_pitch_;
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        bool stopped = false;
        while (!stopped && !reached(progress, criterion)) {
            stopped =
                run_alone(execution_, [&] { return advance_in_range(u, progress, criterion); });
            if (!stopped && !reached(progress, criterion)) {
                stopped = tiled_->advance(u, progress,
                                          {progress.steps + 1, criterion.time, criterion.stop});
            }
        }
        return stopped;
    }

private:
    // Also ends at a state whose sums leave the range of their type. From any other, a step that
    // relaxation accepts is finite.
    bool advance_in_range(std::span<T> u, Progress& progress, const StopCriterion& criterion) {
        load(u);
        bool stopped = false;
        try {
            while (!stopped && !reached(progress, criterion) && measure()) {
                const Step step =
                    relax(propose_step(progress, criterion, this->step_size.latest()), progress,
                          std::numeric_limits<T>::epsilon(),
                          [&](double dt) { return norms_(gram_, cfl_per_time_ * dt); });
                take(step);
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

    bool measure() {
        scheme_.powers(memory_.data(), static_cast<Index>(cells_),
                       static_cast<Index>(2 * half_pitch_), stages_, gram_.sums.data());
        return gram_.is_in_range<T>();
    }

    void take(const Step& step) {
        const double z = -cfl_per_time_ * step.dt;
        double power = 1;
        for (std::size_t j = 1; j < polynomial_.size(); ++j) {
            power *= z;
            update_.factor[j - 1] = static_cast<T>(step.gamma * (power * polynomial_[j]));
        }
        simd_.combine(update_, 0, static_cast<Index>(half_pitch_ + filled_), memory_.data());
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

    std::unique_ptr<Stepper<T>> tiled_;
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
                                               std::unique_ptr<Stepper<T>> tiled,
                                               const Execution& execution) {
    return std::make_unique<SmallGridStepper<T>>(problem, tableau, std::move(tiled), execution);
}

template std::unique_ptr<Stepper<double>> small_grid_stepper(const Advection&, const Tableau&,
                                                             std::unique_ptr<Stepper<double>>,
                                                             const Execution&);
template std::unique_ptr<Stepper<float>> small_grid_stepper(const Advection&, const Tableau&,
                                                            std::unique_ptr<Stepper<float>>,
                                                            const Execution&);

} // namespace afsbp::detail
