#include "jobs/workload.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>

namespace afsbp::bench {
namespace {

template <class T> Workload set_up(const Apply& kind, const Task<T>& task) {
    return {[=, op = kind.op(task.grid())] { apply(op, task.u, task.out, 1, 0, task.execution); }};
}

template <class T> Workload set_up(ApplyAlong kind, const Task<T>& task) {
    const std::size_t rows = std::size_t{1} << (std::countr_zero(task.u.size()) + 1) / 2;
    const std::array shape{rows, task.u.size() / rows};
    return {[=, op = derivative_minus({0.0, 1.0, shape.at(kind.axis) / 2})] {
        apply_along(op, kind.axis, shape, task.u, task.out, 1, 0, task.execution);
    }};
}

template <class T> Workload set_up(const Stage& kind, const Task<T>& task) {
    return {.run =
                [=, op = kind.op(task.grid())] {
                    stage(op, task.u, task.out, task.out, 1, 0.5, task.execution);
                },
            .load = task.copy_to_out()};
}

template <class T> Workload set_up(const Energy& kind, const Task<T>& task) {
    return {[=, mass = kind.mass(task.grid())] {
        task.out[0] = static_cast<T>(energy(mass, task.u, task.execution));
    }};
}

template <class T> Workload stepping(const Task<T>& task, Integrator<T> integrator) {
    return {.run = [=, rk = std::make_shared<Integrator<T>>(
                           std::move(integrator))] { rk->steps(task.out, task.steps); },
            .load = task.copy_to_out()};
}

template <class T> Workload set_up(const Steps& kind, const Task<T>& task) {
    return stepping(task, {Advection{task.grid(), 1.0, kind.scheme},
                           rdpk35(),
                           {.cfl = Steps::cfl, .relax = kind.relax},
                           task.execution});
}

template <class T> Workload set_up(const OperatorSteps& kind, const Task<T>& task) {
    return stepping(task, {kind.op(task.grid()), rdpk35(), {}, task.execution});
}

template <class T> Workload set_up(const StepsInMass& kind, const Task<T>& task) {
    return stepping(task, {Advection{task.grid(), 1.0, kind.scheme},
                           rdpk35(),
                           {.cfl = Steps::cfl, .relax = true, .mass = kind.mass(task.grid())},
                           task.execution});
}

template <class T> Workload set_up(BurgersSlopes /*kind*/, const Task<T>& task) {
    return {[=, law = ConservationLaw{task.grid(), Flux::burgers()}] {
        right_hand_side(law, task.u, task.out, task.execution);
    }};
}

template <class T> Workload set_up(BurgersSteps kind, const Task<T>& task) {
    return stepping(task, {ConservationLaw{task.grid(), Flux::burgers()},
                           rdpk35(),
                           {.dt = BurgersSteps::ratio * task.grid().dx(), .relax = kind.relax},
                           task.execution});
}

template <class T> Workload set_up(LimitedSteps /*kind*/, const Task<T>& task) {
    return stepping(task, {ConservationLaw{task.grid(), Flux::burgers(), Scheme::upwind, Limiter{}},
                           ssprk33(),
                           {.dt = BurgersSteps::ratio * task.grid().dx()},
                           task.execution});
}

template <class T> Workload set_up(VaryingTransport kind, const Task<T>& task) {
    const Transport problem = VaryingTransport::problem(task.grid(), task.execution);
    if (kind.takes_steps) {
        return stepping(
            task,
            {problem, rdpk35(), {.cfl = VaryingTransport::cfl, .relax = false}, task.execution});
    }
    const auto run = [=] { right_hand_side(problem, 0, task.u, task.out, task.execution); };
    return {.run = run, .load = run}; // the first call tabulates the coefficients
}

// The state has one more value than the task's arrays.
template <class T> Workload set_up(OpenSteps /*kind*/, const Task<T>& task) {
    const Transport problem(Mesh(task.grid(), Ends::open), 1, Scheme::upwind,
                            [](double t) { return std::cos(t); });
    const auto u = std::make_shared<Vector<T>>(problem.mesh().size(), task.execution);
    const auto rk = std::make_shared<Integrator<T>>(problem, rdpk35(),
                                                    StepOptions{.cfl = Steps::cfl}, task.execution);
    return {.run = [=] { rk->steps(*u, task.steps); },
            .load = [=] { copy_on_threads<T>(task.u, *u, task.execution.threads); },
            .store = [=] { std::copy_n(u->data(), task.out.size(), task.out.data()); }};
}

template <class T> Workload set_up(Plane kind, const Task<T>& task) {
    const Advection2D problem = kind.problem(task.u.size());
    if (kind.call == Plane::Call::slopes) {
        return {[=] { right_hand_side(problem, task.u, task.out, task.execution); }};
    }
    if (kind.call == Plane::Call::energy) {
        return {[=] { task.out[0] = static_cast<T>(energy(problem, task.u, task.execution)); }};
    }
    return stepping(task, {problem,
                           rdpk35(),
                           {.cfl = Plane::cfl, .relax = kind.call == Plane::Call::relaxed_step},
                           task.execution});
}

template <class T> Workload set_up(SystemSteps /*kind*/, const Task<T>& task) {
    return stepping(task, {System<T>(task.grid(), SystemSteps::slopes<T>),
                           rdpk35(),
                           {.dt = SystemSteps::dt},
                           task.execution});
}

// The result is the first field.
template <class T> Workload set_up(const BalanceSteps& kind, const Task<T>& task) {
    if constexpr (std::is_same_v<T, double>) {
        const BalanceLaw problem = kind.problem(task.u.size());
        const auto u = std::make_shared<Vector<T>>(problem.size(), task.execution);
        const auto rk = std::make_shared<Integrator<T>>(
            problem, ssprk43(), StepOptions{.dt = BalanceSteps::ratio}, task.execution);
        return {.run = [=] { rk->steps(*u, task.steps); },
                .load = [=] { BalanceSteps::fill(task.u, *u); },
                .store = [=] { std::copy_n(u->data(), task.out.size(), task.out.data()); }};
    } else {
        throw std::invalid_argument("balance laws are timed in double");
    }
}

} // namespace

template <class T> Workload library_workload(const Job& job, const Task<T>& task) {
    return std::visit([&](const auto& kind) { return set_up(kind, task); }, job.kind);
}

template Workload library_workload(const Job&, const Task<double>&);
template Workload library_workload(const Job&, const Task<float>&);

} // namespace afsbp::bench
