// Identities on generated grids, stencils and states. States are small whole numbers and dx is a
// power of two, so most of them hold without any rounding, and a failure shrinks to a small case.
#include "support/compare.hpp"

#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

using Values = std::vector<double>;

int between(int low, int high) {
    return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

// What each property starts from.
struct Draw {
    int cells = between(1, 150);
    Grid grid{0.0, std::ldexp(cells, between(-8, 3)), cells};
    Execution execution{.isa = *rc::gen::elementOf(available_isas())};

    [[nodiscard]] Values state() const {
        const auto whole = *rc::gen::container<std::vector<int>>(
            grid.size(), rc::gen::resize(100, rc::gen::inRange(-99, 100)));
        return {whole.begin(), whole.end()};
    }

    [[nodiscard]] Operator any_operator() const {
        Stencil stencil;
        const int reach = between(0, Stencil::reach);
        for (int tap = Stencil::reach - reach; tap <= Stencil::reach + reach; ++tap) {
            stencil.point.at(tap) = between(-9, 9);
            stencil.average.at(tap) = between(-9, 9);
        }
        return {grid, stencil, 1 / grid.dx()};
    }

    [[nodiscard]] Values times(const Operator& op, const Values& u) const {
        Values out(u.size(), not_a_number<double>);
        apply(op, u, out, 1, 0, execution);
        return out;
    }

    [[nodiscard]] Values stepped(Values u, double speed, Scheme scheme, bool relax,
                                 int steps) const {
        Integrator<double>({grid, speed, scheme}, rdpk35(), {.relax = relax}, execution)
            .steps(u, steps);
        return u;
    }
};

Scheme any_scheme() {
    return between(0, 1) == 0 ? Scheme::upwind : Scheme::central;
}

Values combined(double a, Values u, double b, const Values& v) {
    std::ranges::transform(u, v, u.begin(), [&](double x, double y) { return a * x + b * y; });
    return u;
}

Values shifted(Values u, int cells) {
    std::rotate(u.begin(), u.begin() + 2 * cells, u.end());
    return u;
}

// x becomes -x, which leaves the first point in its place.
Values mirrored(Values u) {
    std::reverse(u.begin() + 1, u.end());
    return u;
}

// Of sums of 2 cells products of values up to 100 and derivatives up to 1200 / dx, with mass dx.
double rounding_of_sums(const Draw& draw) {
    return 8 * epsilon<double> * 2 * draw.cells * 100 * 1200;
}

RC_GTEST_PROP(Property, OperatorsAreLinear, ()) {
    const Draw draw;
    const Operator op = draw.any_operator();
    const Values u = draw.state();
    const Values v = draw.state();
    const double a = between(-9, 9);
    RC_ASSERT(draw.times(op, combined(a, u, 3, v)) ==
              combined(a, draw.times(op, u), 3, draw.times(op, v)));
}

RC_GTEST_PROP(Property, OperatorsAndPlainStepsCommuteWithShifts, ()) {
    const Draw draw;
    const Operator op = draw.any_operator();
    const Values u = draw.state();
    const int by = between(0, draw.cells);
    RC_ASSERT(draw.times(op, shifted(u, by)) == shifted(draw.times(op, u), by));
    const auto step = [&, speed = between(-3, 3), scheme = any_scheme(),
                       steps = between(1, 20)](const Values& from) {
        return draw.stepped(from, speed, scheme, false, steps);
    };
    RC_ASSERT(step(shifted(u, by)) == shifted(step(u), by));
}

RC_GTEST_PROP(Property, MirroringSwapsTheUpwindDerivativesAndTurnsTheSpeed, ()) {
    const Draw draw;
    const Values u = draw.state();
    const auto turned = [&](const Operator& op) {
        return combined(-1, mirrored(draw.times(op, mirrored(u))), 0, u);
    };
    RC_ASSERT(turned(derivative_minus(draw.grid)) == draw.times(derivative_plus(draw.grid), u));
    RC_ASSERT(turned(derivative_central(draw.grid)) ==
              draw.times(derivative_central(draw.grid), u));
    const Scheme scheme = any_scheme();
    RC_ASSERT(mirrored(draw.stepped(mirrored(u), 1, scheme, false, 3)) ==
              draw.stepped(u, -1, scheme, false, 3));
}

RC_GTEST_PROP(Property, TheCentralDerivativeIsSkewInEveryBandedMass, ()) {
    const Draw draw;
    const auto parameter = [] { return between(-4, 4) / 4.0; };
    const Mass mass =
        mass_banded(draw.grid, {parameter(), parameter(), parameter(), parameter(), parameter()});
    const Operator d = derivative_central(draw.grid);
    const Values u = draw.state();
    const Values v = draw.state();
    const double defect = inner(mass, u, draw.times(d, v), draw.execution) +
                          inner(mass, draw.times(d, u), v, draw.execution);
    RC_ASSERT(std::abs(defect) <= 10 * rounding_of_sums(draw));
}

RC_GTEST_PROP(Property, TheUpwindPairIsAdjointAndDissipative, ()) {
    const Draw draw;
    const Mass mass = mass_upwind(draw.grid);
    const Values u = draw.state();
    const Values v = draw.state();
    const Values minus_u = draw.times(derivative_minus(draw.grid), u);
    const double defect =
        inner(mass, u, draw.times(derivative_plus(draw.grid), v), draw.execution) +
        inner(mass, minus_u, v, draw.execution);
    RC_ASSERT(std::abs(defect) <= rounding_of_sums(draw));
    RC_ASSERT(inner(mass, u, minus_u, draw.execution) >= -rounding_of_sums(draw));
}

RC_GTEST_PROP(Property, StepsConserveTheIntegralAndRelaxedCentralOnesTheEnergy, ()) {
    const Draw draw;
    const Values u = draw.state();
    const int steps = between(1, 20);
    const double rounding = 16 * epsilon<double> * steps;
    const Values any = draw.stepped(u, between(-3, 3), any_scheme(), between(0, 1) == 1, steps);
    RC_ASSERT(std::abs(integral(draw.grid, any) - integral(draw.grid, u)) <=
              rounding * 100 * draw.grid.length());
    const Mass mass = mass_diagonal(draw.grid);
    const double after = energy(mass, draw.stepped(u, 1, Scheme::central, true, steps));
    RC_ASSERT(std::abs(after - energy(mass, u)) <= rounding * energy(mass, u));
}

} // namespace
} // namespace afsbp::test
