#include "support/boxes.hpp"

#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

using reference::Event;
using reference::Number;
using reference::SideKind;
using reference::State;

// With all that may depend on time and place.
struct Driven {
    static constexpr int fields = 1;
    static std::array<int, 0> odd_fields(int /*axis*/) { return {}; }
    static std::array<double, 2> coefficients(double x, double y) {
        return {0.3 + std::sin(3 * x + y), std::cos(x - 2 * y)};
    }

    template <class R>
    std::array<R, 1> flux(const std::array<R, 3>& u, int axis, const R& t) const {
        return {(1 + t) * u[1 + axis] * u[0]};
    }
    template <class R> R max_speed(const std::array<R, 3>& u, int axis, const R& t) const {
        return (1 + t) * abs(u[1 + axis]);
    }
    template <class R> std::array<R, 1> source(const std::array<R, 3>& u, const R& t) const {
        return {(u[2] + t) * u[0] / 4};
    }
};

reference::Physics driven_physics() {
    const auto velocity = [](int axis, const Event& at) {
        return axis == 0 ? 0.3L + std::sin(3 * at[1] + at[2]) : std::cos(at[1] - 2 * at[2]);
    };
    return {.fields = 1,
            .flux = [=](const State& u, int axis,
                        const Event& at) { return State{(1 + at[0]) * velocity(axis, at) * u[0]}; },
            .speed = [=](const State&, int axis,
                         const Event& at) { return (1 + at[0]) * std::abs(velocity(axis, at)); },
            .source = [=](const State& u,
                          const Event& at) { return State{(velocity(1, at) + at[0]) * u[0] / 4}; },
            .depends_on_place = true};
}

reference::Physics gas_physics(std::size_t dimensions) {
    const auto pressure = [](const State& u) {
        const Number across = u.size() == 4 ? u[2] : 0;
        return (1.4 - 1.0L) * (u.back() - (u[1] * u[1] + across * across) / (2 * u[0]));
    };
    const auto flux = [=](const State& u, int axis, const Event&) {
        const Number velocity = u[1 + axis] / u[0];
        State f = reference::combine(velocity, u, 0, u);
        f[1 + axis] += pressure(u);
        f.back() += velocity * pressure(u);
        return f;
    };
    return {.fields = dimensions + 2,
            .flux = flux,
            .speed =
                [=](const State& u, int axis, const Event&) {
                    return std::abs(u[1 + axis] / u[0]) + std::sqrt(1.4 * pressure(u) / u[0]);
                },
            .measures =
                [=](const State& u) {
                    return State{u[0], pressure(u)};
                },
            .watched = {0, dimensions + 1},
            .has_velocity = true};
}

reference::Physics water_physics(std::size_t dimensions) {
    const auto flux = [](const State& u, int axis, const Event&) {
        State f = reference::combine(u[1 + axis] / u[0], u, 0, u);
        f[1 + axis] += u[0] * u[0];
        return f;
    };
    return {
        .fields = dimensions + 1,
        .flux = flux,
        .speed = [](const State& u, int axis,
                    const Event&) { return std::abs(u[1 + axis] / u[0]) + std::sqrt(2 * u[0]); },
        .measures = [](const State& u) { return State{u[0]}; },
        .has_velocity = true};
}

reference::Physics sound_physics(std::size_t dimensions) {
    const auto with = [](const State& u, int axis, Number first, Number normal) {
        State f(u.size());
        f[0] = first;
        f[1 + axis] = normal;
        return f;
    };
    return {.fields = dimensions + 1,
            .flux = [=](const State& u, int axis,
                        const Event&) { return with(u, axis, u[1 + axis], u[0]); },
            .speed = [](const State&, int, const Event&) { return 1.0L; },
            .absolute_jacobian = [=](int axis,
                                     const State& v) { return with(v, axis, v[0], v[1 + axis]); },
            .has_velocity = true};
}

// Its inflection lies among the values.
reference::Physics cubic_physics() {
    return {.fields = 1,
            .flux = [](const State& u, int,
                       const Event&) { return State{std::pow(u[0] - 1, 3) + u[0] / 4}; },
            .speed = [](const State& u, int,
                        const Event&) { return 3 * std::pow(u[0] - 1, 2) + 0.25L; },
            .inflections = {1}};
}

// The first field is about 1 and the velocities are small. A gas' energy is about 3.
template <class N>
N field_value(std::size_t field, std::size_t fields, std::size_t dimensions, N wave) {
    return (field == 0 ? 1 : field == dimensions + 1 && fields > 2 ? 3 : 0) + wave / 3;
}

FieldFunction partly_rough(const Box& box, std::size_t fields) {
    const auto dimensions = static_cast<std::size_t>(box.dimensions());
    const double dx = box.grid(0).dx();
    const double dy = box.grid(box.dimensions() - 1).dx();
    return {fields, [=](double, auto x, auto y, std::span<double> values) {
                for (std::size_t n = 0; n < values.size(); ++n) {
                    const std::size_t field = n / x.size();
                    const double i = x[n % x.size()] / dx;
                    const double j = y.empty() ? 0 : y[n % x.size()] / dy;
                    const double noise =
                        std::sin(0.2 * i - 0.3 * j) > 0
                            ? std::sin(7.3 * i * i + 5.1 * j * (i + j) + 2.0 * field)
                            : 0;
                    values[n] =
                        field_value(field, fields, dimensions,
                                    0.6 * std::sin(0.5 * i + 0.4 * j + 1.0 * field) + 0.4 * noise);
                }
            }};
}

template <class N>
N exterior_value(std::size_t field, std::size_t fields, std::size_t dimensions, N t, N x, N y) {
    return field_value<N>(field, fields, dimensions,
                          std::sin(5 * t + 2 * x - y + static_cast<N>(field)));
}

BoxCase case_of(const std::string& name, const Equation& equation,
                const reference::Physics& physics, std::vector<Grid> grids,
                std::array<SideKind, 4> kinds, Scheme scheme, std::optional<Limiter> limiter) {
    const std::size_t fields = physics.fields;
    const std::size_t dimensions = grids.size();
    const FieldFunction exterior(fields, [=](double t, auto x, auto y, std::span<double> values) {
        for (std::size_t n = 0; n < values.size(); ++n) {
            values[n] = exterior_value(n / x.size(), fields, dimensions, t, x[n % x.size()],
                                       y.empty() ? 0 : y[n % x.size()]);
        }
    });
    reference::BoxLaw law{physics, {}, {}, scheme == Scheme::upwind};
    law.exterior = [=](const Event& at) {
        State e(fields);
        for (std::size_t k = 0; k < fields; ++k) {
            e[k] = exterior_value(k, fields, dimensions, at[0], at[1], at[2]);
        }
        return e;
    };
    if (limiter) {
        law.bounds = {limiter->lower, limiter->upper};
    }
    std::array<Boundary, 4> sides;
    std::string text =
        name + (scheme == Scheme::central ? ", central" : "") + (limiter ? ", limited" : "");
    for (std::size_t n = 0; n < 2 * dimensions; ++n) {
        const Grid& grid = grids[n / 2];
        kinds[n] = grid.cells() < 2 ? SideKind::periodic : kinds[n];
        const auto kind = static_cast<std::size_t>(kinds[n]);
        sides[n] = std::array{Boundary(), Boundary::wall(), Boundary::outflow(),
                              Boundary::given(exterior)}[kind];
        text += std::string(" ") + std::array{"periodic", "wall", "outflow", "given"}[kind];
        if (n % 2 != 0) {
            law.axes.push_back({grid.x_min(), grid.dx(), grid.cells(), {kinds[n - 1], kinds[n]}});
            text += " (" + std::to_string(grid.cells()) + ")";
        }
    }
    const Box box = dimensions == 1
                        ? Box(grids[0], {sides[0], sides[1]})
                        : Box(grids[0], grids[1], {sides[0], sides[1], sides[2], sides[3]});
    return {text, {equation, box, scheme, limiter}, law, partly_rough(box, fields)};
}

} // namespace

Equation in_batches(const Equation& equation, std::size_t nodes) {
    EquationTraits traits = equation.traits();
    traits.batch_nodes = nodes;
    return {traits, equation.functions<double>(), equation.functions<float>()};
}

std::vector<BoxCase> box_cases(std::size_t columns, std::size_t rows, bool is_limited) {
    using enum SideKind;
    std::vector grids{Grid(-0.5, 1.25, columns)};
    if (rows > 0) {
        grids.emplace_back(0.25, 1.0, rows);
    }
    const std::size_t d = grids.size();
    const int dimensions = static_cast<int>(d);
    const auto limiter = is_limited ? std::optional(Limiter{}) : std::nullopt;
    std::vector<BoxCase> cases;
    const auto add = [&](const std::string& name, const Equation& equation,
                         const reference::Physics& physics, std::array<SideKind, 4> kinds,
                         Scheme scheme = Scheme::upwind) {
        cases.push_back(case_of(name, equation, physics, grids, kinds, scheme, limiter));
    };
    add("Euler", euler(dimensions), gas_physics(d), {given, wall, wall, outflow});
    add("driven", Equation(Driven{}), driven_physics(), {periodic, periodic, periodic, periodic});
    if (columns * std::max<std::size_t>(rows, 1) > 1500) {
        return cases;
    }
    add("Euler", euler(dimensions), gas_physics(d), {periodic, periodic, given, given});
    add("Euler in batches", in_batches(euler(dimensions), 700), gas_physics(d),
        {wall, outflow, given, wall});
    add("shallow water", shallow_water(dimensions, 2), water_physics(d),
        {wall, wall, periodic, periodic});
    add("acoustics", acoustics(dimensions), sound_physics(d), {outflow, given, wall, given});
    add("acoustics in batches", in_batches(acoustics(dimensions), 500), sound_physics(d),
        {given, outflow, outflow, wall});
    add("driven in batches", in_batches(Equation(Driven{}), 900), driven_physics(),
        {given, wall, outflow, given});
    const Flux cubic = Flux::pointwise([](double u) { return std::pow(u - 1, 3) + u / 4; },
                                       [](double u) { return 3 * std::pow(u - 1, 2) + 0.25; });
    cases.push_back(case_of("cubic", Equation(cubic), cubic_physics(), grids,
                            {given, outflow, periodic, periodic}, Scheme::upwind,
                            is_limited ? std::optional(Limiter{0.625, 1.375}) : std::nullopt));
    if (!is_limited) {
        add("acoustics", acoustics(dimensions), sound_physics(d), {wall, given, outflow, wall},
            Scheme::central);
        add("Euler", euler(dimensions), gas_physics(d), {periodic, periodic, wall, wall},
            Scheme::central);
    }
    return cases;
}

Method ssprk43_method() {
    constexpr Number sixth = 1.0L / 6;
    return {"ssprk43",
            ssprk43(),
            {{{}, {0.5L}, {0.5L, 0.5L}, {sixth, sixth, sixth}}, {sixth, sixth, sixth, 0.5L}},
            0.3};
}

} // namespace afsbp::test
