#include "reference/runge_kutta.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace reference {

Butcher rdpk35() {
    return {{{},
             {0.2300298624518076223899L},
             {0.1028611905146702103234L, 0.3021434166948288809034L},
             {0.06278872625842051480759L, 0.02943294456929174595618L, 0.8025606185416310937583L},
             {0.04771557885141218372690L, 0.03637030463243373413097L, 0.2032119150384688901039L,
              0.4362158943603440930655L}},
            {0.1147935971023541171734L, 0.08933442853113315592708L, 0.4355871025008616992484L,
             0.2473576188201451146730L, 0.1129272530455059129782L}};
}

Butcher ssprk33() {
    return {{{}, {1}, {0.25L, 0.25L}}, {1.0L / 6, 1.0L / 6, 2.0L / 3}};
}

Butcher rk4() {
    return {{{}, {0.5L}, {0, 0.5L}, {0, 0, 1}}, {1.0L / 6, 1.0L / 3, 1.0L / 3, 1.0L / 6}};
}

namespace {

System assemble(const Problem& problem, const Mesh& mesh) {
    if (problem.system) {
        return *problem.system;
    }
    if (!problem.upwind) {
        return {derivative_central(mesh).scaled(-problem.speed), mass_diagonal(mesh)};
    }
    const Matrix derivative = problem.speed > 0 ? derivative_minus(mesh) : derivative_plus(mesh);
    return {derivative.scaled(-problem.speed), mass_upwind(mesh)};
}

// Σ weights[i] vectors[i], times a factor.
State weighted_sum(Number factor, const std::vector<Number>& weights,
                   const std::vector<State>& vectors, std::size_t size) {
    State sum(size);
    for (std::size_t i = 0; i < weights.size(); ++i) {
        if (weights[i] == 0) {
            continue;
        }
        for (std::size_t j = 0; j < size; ++j) {
            sum[j] += factor * weights[i] * vectors[i][j];
        }
    }
    return sum;
}

// γ = numerator / denominator = 2 Σ b_i <y_i - u, k_i> / <d, d>.
struct Trial {
    State increment;
    Number numerator = 0;
    Number denominator = 0;
};

// The inner products leave out `margin` entries at either end.
Trial try_step(const Problem& problem, const System& system, const State& u, Number dt,
               std::size_t margin = 0) {
    const auto inner = [&](const State& v, const State& w) {
        const State weighted = system.mass * w;
        Number sum = 0;
        for (std::size_t j = margin; j < u.size() - margin; ++j) {
            sum += v[j] * weighted[j];
        }
        return sum;
    };
    const Butcher& method = problem.method;
    Trial trial;
    std::vector<State> slopes;
    for (std::size_t i = 0; i < method.b.size(); ++i) {
        const State shift = weighted_sum(dt, method.a[i], slopes, u.size());
        slopes.push_back(system.slope * combine(1, u, 1, shift));
        if (problem.relax && i > 0 && method.b[i] != 0) {
            trial.numerator += 2 * method.b[i] * dt * inner(shift, slopes[i]);
        }
    }
    trial.increment = weighted_sum(dt, method.b, slopes, u.size());
    if (problem.relax) {
        trial.denominator = inner(trial.increment, trial.increment);
    }
    return trial;
}

// The step with every term at its absolute value and z at its norm. It bounds the size of all that
// is added up, relative to max |u|.
Number magnification(const Butcher& method, Number z_norm) {
    std::vector<Number> slopes;
    const auto stage = [&](const std::vector<Number>& weights) {
        Number sum = 1;
        for (std::size_t j = 0; j < weights.size(); ++j) {
            sum += std::abs(weights[j]) * slopes[j];
        }
        return sum;
    };
    for (const auto& row : method.a) {
        slopes.push_back(z_norm * stage(row));
    }
    return stage(method.b);
}

// A term passes through about eight roundings of ε/2, so an entry of d is off by at most
// δ = 4 ε magnification max|u|. That moves both sides of the quotient γ by 2 ‖δ‖_M / ‖d‖_M
// relative, and u by that times d. The errors of stable steps add up.
void add_tolerances(Solution& solution, const Problem& problem, const System& system, Number dt,
                    const Trial& trial, bool gamma_computed) {
    const Number delta = 4 * problem.epsilon * max_norm(solution.u) *
                         magnification(problem.method, dt * system.slope.norm());
    solution.state_tolerance += delta;
    if (gamma_computed) {
        const Number weight = system.mass.norm() * static_cast<Number>(solution.u.size());
        const Number gamma_error = 4 * delta * std::sqrt(weight / trial.denominator);
        solution.gamma_tolerance += gamma_error;
        solution.state_tolerance += gamma_error * max_norm(trial.increment);
    }
}

bool defect_is_rounding(const Problem& problem, const State& u, const Trial& trial) {
    const Number level = 256 * problem.epsilon * problem.epsilon * problem.mesh.dx * dot(u, u);
    return trial.denominator == 0 || std::abs(trial.denominator - trial.numerator) <= level;
}

void step(Solution& solution, const Problem& problem, const System& system, Number t_end) {
    const bool last = solution.time + problem.dt * (1 + 1e-9L) >= t_end;
    Number dt = last ? t_end - solution.time : problem.dt;
    for (int halvings = 0; halvings <= 20; ++halvings, dt /= 2) {
        const Trial trial = try_step(problem, system, solution.u, dt);
        Number gamma = problem.relax ? trial.numerator / trial.denominator : 1;
        const bool in_range = gamma >= 0.5L && gamma <= 1.5L;
        if (!in_range) {
            if (!defect_is_rounding(problem, solution.u, trial)) {
                ++solution.retries;
                continue;
            }
            gamma = 1;
            ++solution.fallbacks;
        }
        add_tolerances(solution, problem, system, dt, trial, problem.relax && in_range);
        solution.u = combine(1, solution.u, gamma, trial.increment);
        solution.time = last && halvings == 0 ? t_end : std::min(solution.time + gamma * dt, t_end);
        solution.gammas.push_back(gamma);
        ++solution.steps;
        return;
    }
    throw std::runtime_error("the reference found no relaxation parameter");
}

} // namespace

Solution take_steps(const Problem& problem, const State& u, std::int64_t count) {
    const System system = assemble(problem, problem.mesh);
    Solution solution{u};
    while (solution.steps < count) {
        step(solution, problem, system, std::numeric_limits<Number>::infinity());
    }
    return solution;
}

Solution advance_to(const Problem& problem, const State& u, Number t_end) {
    const System system = assemble(problem, problem.mesh);
    Solution solution{u};
    while (solution.time < t_end) {
        step(solution, problem, system, t_end);
    }
    return solution;
}

Number bare_gamma(const Problem& problem, const State& u) {
    constexpr std::size_t window = 4096;
    // Each stage, and then the mass, carries a window's false wrap-around one cell inwards.
    const std::size_t margin = 2 * (problem.method.b.size() + 1);
    const auto assemble_for = [&](std::size_t size) {
        return assemble(problem, {size / 2 + margin, problem.mesh.dx});
    };
    System system = assemble_for(window);
    Number numerator = 0;
    Number denominator = 0;
    for (std::size_t first = 0; first < u.size(); first += window) {
        const std::size_t size = std::min(window, u.size() - first);
        if (size < window) {
            system = assemble_for(size);
        }
        State part(size + 2 * margin);
        for (std::size_t j = 0; j < part.size(); ++j) {
            part[j] = u[(first + j + margin * (u.size() - 1)) % u.size()];
        }
        const Trial trial = try_step(problem, system, part, problem.dt, margin);
        numerator += trial.numerator;
        denominator += trial.denominator;
    }
    return numerator / denominator;
}

} // namespace reference
