// The limited scheme for a flux that is neither convex nor concave.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/states.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace afsbp::test {
namespace {

// Osher's formula: at x/t, the solution from a jump is where f(u) - u x/t is least between the two
// values if they rise, and greatest if they fall.
class RiemannSolution {
public:
    RiemannSolution(const Flux& flux, double left, double right) : sign_(left < right ? 1 : -1) {
        for (std::size_t i = 0; i < u_.size(); ++i) {
            u_[i] = std::lerp(left, right, static_cast<double>(i) / (values - 1));
        }
        std::vector<double> speeds(values);
        flux(u_, f_, speeds);
    }

    double operator()(double speed) const {
        const double* const u = u_.data();
        const double* const f = f_.data();
        std::size_t best = 0;
        for (std::size_t i = 1; i < values; ++i) {
            best = sign_ * (f[i] - f[best] - speed * (u[i] - u[best])) < 0 ? i : best;
        }
        return u[best];
    }

private:
    static constexpr std::size_t values = 2001;

    double sign_;
    std::vector<double> u_ = std::vector<double>(values);
    std::vector<double> f_ = std::vector<double>(values);
};

struct JumpCase {
    std::string name;
    Flux flux;
    double left;
    double right;
    double time; // before the waves from 0 meet those from the ends of [-2, 2]
};

Flux double_well() {
    return Flux::pointwise([](double u) { return (u * u - 1) * (u * u - 4) / 4; },
                           [](double u) { return u * (u * u - 2.5); });
}

double error_from_jump(const JumpCase& jump, std::size_t cells, const StepOptions& options) {
    const Grid grid(-2.0, 2.0, cells);
    Vector<double> u = project(grid, [&](double x) { return x < 0 ? jump.left : jump.right; });
    Integrator<double>({grid, jump.flux, Scheme::upwind, Limiter{}}, ssprk33(), options)
        .advance_to(u, jump.time);
    const RiemannSolution inner(jump.flux, jump.left, jump.right);
    const RiemannSolution outer(jump.flux, jump.right, jump.left);
    double error = 0;
    for (std::size_t cell = 0; cell < cells; ++cell) {
        const double x = -2 + (static_cast<double>(cell) + 0.5) * grid.dx();
        const double exact =
            std::abs(x) < 1 ? inner(x / jump.time) : outer((x - std::copysign(2, x)) / jump.time);
        error += std::abs(u[2 * cell + 1] - exact) * grid.dx();
    }
    return error;
}

// Eight times the cells give at most a quarter of the error, which is an order of 2/3. With another
// weak solution the error would stay.
TEST(LimitedErrors, FallForJumpsAcrossInflections) {
    const auto sine = [](double u) { return std::sin(u); };
    const auto cube = [](double u) { return u * u * u; };
    for (const JumpCase& jump : std::vector<JumpCase>{
             {"double well", double_well(), 2, -2, 0.3},
             {"cube, with a numerical slope", Flux::pointwise(cube), -1, 1, 0.3},
             {"sine", Flux::pointwise(sine, [](double u) { return std::cos(u); }), 0.8, 11, 0.9},
             {"Buckley-Leverett", buckley_leverett(), 1, 0, 0.4}}) {
        EXPECT_LT(error_from_jump(jump, 800, {}), error_from_jump(jump, 100, {}) / 4) << jump.name;
    }
}

TEST(LimitedErrors, FallAcrossInflectionsWithAFixedStepToo) {
    const JumpCase jump{"double well", double_well(), 2, -2, 0.3};
    EXPECT_LT(error_from_jump(jump, 800, {.dt = 2.5e-4}),
              error_from_jump(jump, 100, {.dt = 2e-3}) / 4);
}

TEST(LimitedSteps, OfFixedSizeSeldomSearchForInflections) {
    int searches = 0;
    const Flux counted(
        [&](std::span<const double> u, std::span<double> f, std::span<double> speed) {
            searches += u.size() == 257 ? 1 : 0;
            Flux::burgers()(u, f, speed);
        });
    const Grid grid = circle(100);
    Vector<double> u = project(grid, [](double x) { return 1 + std::sin(x) / 2; });
    Integrator<double>({grid, counted, Scheme::upwind, Limiter{}}, ssprk33(), {.dt = 1e-3},
                       {.threads = 1})
        .steps(u, 200);
    EXPECT_GE(searches, 1);
    EXPECT_LT(searches, 20);
}

// f' is 0 at both values and the secant is 0, so only the inflections show the waves.
TEST(LimitedSlopes, AcrossInflectionsTakeTheSpeedThere) {
    const Flux bump = Flux::pointwise([](double u) { return std::pow(u * u - 1, 2); },
                                      [](double u) { return 4 * u * (u * u - 1); });
    const std::vector<double> u{1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1, -1};
    std::vector<double> du(u.size());
    right_hand_side({{0.0, 8.0, 8}, bump, Scheme::upwind, Limiter{}}, u, du);
    const double fastest = 8 / std::sqrt(27.0);
    EXPECT_TRUE(near(du[7], -fastest, 8 * epsilon<double>));
    EXPECT_TRUE(near(du[9], fastest, 8 * epsilon<double>));
}

} // namespace
} // namespace afsbp::test
