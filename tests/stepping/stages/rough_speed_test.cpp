// Transport at speeds with zeros, jumps and thin layers.
#include "support/compare.hpp"
#include "support/meshes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace afsbp::test {
namespace {

using DenseRows = std::vector<std::vector<double>>;

DenseRows squared(const DenseRows& matrix) {
    DenseRows product(matrix.size(), std::vector<double>(matrix.size()));
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        for (std::size_t k = 0; k < matrix.size(); ++k) {
            for (std::size_t j = 0; j < matrix.size(); ++j) {
                product[i][j] += matrix[i][k] * matrix[k][j];
            }
        }
    }
    return product;
}

// The largest value that 2^20 steps make of any unit vector, or NaN.
double growth_in_a_million_steps(const Transport& problem, const Tableau& tableau) {
    const std::size_t size = problem.mesh().size();
    Integrator<double> integrator(problem, tableau);
    DenseRows steps(size, std::vector<double>(size));
    for (std::size_t i = 0; i < size; ++i) {
        steps[i][i] = 1;
        integrator.steps(steps[i], 1);
    }
    for (int doubling = 0; doubling < 20; ++doubling) {
        steps = squared(steps);
    }
    double largest = 0;
    for (const std::vector<double>& row : steps) {
        for (const double value : row) {
            largest = std::isnan(value) ? value : std::max(largest, std::abs(value));
        }
    }
    return largest;
}

// A wave through zero that is steepened, or cut into steps, or constant in each cell.
Function rough_speed(const Mesh& mesh, unsigned seed) {
    const std::vector<double> r = random_state<double>(3, seed);
    const auto wave_at = [r, mesh](double x) {
        const double angle = 2 * std::numbers::pi * (x - mesh.x_min()) / mesh.length();
        return 0.4 * r[0] + std::sin(angle + 3 * r[1]) + r[2] * std::sin(3 * angle + 3 * r[3]);
    };
    if (seed % 3 == 0) {
        return [=](double x) { return std::tanh(std::pow(10, 1 + r[4]) * wave_at(x)); };
    }
    if (seed % 3 == 1) {
        return [=](double x) { return std::floor(2 * wave_at(x)) + 0.5 + 0.4 * r[4]; };
    }
    return [=](double x) {
        const std::span<const double> edges = mesh.stored_edges().first(mesh.cells());
        return wave_at(x < mesh.x_max() ? *(std::ranges::upper_bound(edges, x) - 1) : edges[0]);
    };
}

TEST(SpreadingFlow, LetsNoModeGrowAtRandomSteepOrJumpingSpeeds) {
    for (unsigned seed = 1; seed <= 300; ++seed) {
        const Mesh mesh = random_mesh(5 + seed % 7, seed % 2 == 0 ? Ends::open : Ends::periodic);
        const Tableau tableau = seed % 5 == 0 ? ssprk33() : rdpk35();
        // Where the flow converges, values may pile up in proportion to the time.
        EXPECT_LT(growth_in_a_million_steps(Transport(mesh, rough_speed(mesh, seed)), tableau), 1e7)
            << "seed " << seed;
    }
}

TEST(SpreadingFlow, StaysBoundedAndConvergesAtASteepZero) {
    const auto initial = [](double x) { return std::exp(-x); };
    for (const bool relax : {false, true}) {
        const auto error = [&](std::size_t cells) {
            const Mesh mesh(Grid(-1.0, 1.0, cells), Ends::open);
            const Transport problem(mesh, [](double x) { return std::tanh(20 * x); });
            auto u = project(mesh, initial);
            Integrator<double>(problem, rdpk35(), {.relax = relax}).advance_to(u, 1);
            // The solution lies between 0 and 0.46.
            EXPECT_TRUE(std::ranges::all_of(u, [](double v) { return v > -1e-3 && v < 0.47; }));
            return error_l2(mesh, u, exact_solution(problem, initial, 1));
        };
        EXPECT_GT(std::log2(error(101) / error(201)), 2.5);
    }
}

TEST(SpreadingFlow, KeepsTheOrderWhereverInItsCellTheZeroLies) {
    for (const double part : {0.0, 0.2, 0.5, 0.9}) {
        const auto error = [part](std::size_t cells) {
            const double shift = 2 * part / static_cast<double>(cells);
            const Mesh mesh(Grid(-1 - shift, 1 - shift, cells), Ends::open);
            const Transport problem(mesh, [](double x) { return std::sin(x) + x * x / 3; });
            auto u = project(mesh, wave);
            Integrator<double>(problem, rdpk35()).advance_to(u, 1);
            return error_l2(mesh, u, exact_solution(problem, wave, 1));
        };
        EXPECT_GT(std::log2(error(160) / error(320)), 2.45) << part;
    }
}

// Along the flow, c falls from 1 to 1/4 on an edge that only rounding keeps from the jump. The
// values on the jump and on the two ends are `odd`.
Transport slowing_flow(double direction, double odd, Ends ends, Scheme scheme) {
    const auto speed = [=](double x) {
        const bool is_fast = direction > 0 ? x < 0.3 : x > 0.3;
        return direction * (x == 0 || x == 0.1 * 3 || x == 1 ? odd : is_fast ? 1 : 0.25);
    };
    std::vector<double> edges;
    for (int i = 0; i <= 10; ++i) {
        edges.push_back(0.1 * i);
    }
    return {Mesh(edges, ends), speed, scheme, ends == Ends::open ? 1.0 : 0.0};
}

TEST(JumpingSpeed, HoldsTheSteadyStateWhateverItsValueOnTheEdge) {
    for (const Ends ends : {Ends::open, Ends::periodic}) {
        for (const double direction : {1, -1}) {
            // The flux is 1 everywhere, and a point has the value of the cell that it comes from.
            State steady;
            for (int i = 0; i < (ends == Ends::open ? 21 : 20); ++i) {
                const bool comes_round = ends == Ends::periodic && i == 0;
                const bool is_fast = direction > 0 ? i <= 6 && !comes_round : i >= 6;
                steady.push_back(is_fast ? 1 : 4);
            }
            for (const double odd : {1.0, 0.25, 0.0, -7.0}) {
                for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
                    SCOPED_TRACE(testing::Message() << direction << ", " << odd);
                    const Transport problem = slowing_flow(direction, odd, ends, scheme);
                    EXPECT_TRUE(problem.has_one_sign());
                    EXPECT_TRUE(near(cfl_per_time(problem), 10, 1e-13));
                    std::vector<double> u(steady.begin(), steady.end());
                    Integrator<double>(problem, rdpk35()).steps(u, 50);
                    EXPECT_TRUE(near(u, steady, 1e-13));
                }
            }
        }
    }
}

TEST(JumpingSpeed, HasAnExactSolutionWithTheUpwindValuesOnTheEdges) {
    for (const double direction : {1, -1}) {
        for (const double odd : {1.0, 0.25}) {
            const Transport problem = slowing_flow(direction, odd, Ends::open, Scheme::upwind);
            std::vector<double> u(problem.mesh().size());
            Integrator<double>(problem, rdpk35()).advance_to(u, 20);
            EXPECT_TRUE(near(u[5], direction > 0 ? 1 : 4, 1e-12));
            EXPECT_TRUE(
                near(error_l2(problem.mesh(), u, exact_solution(problem, 0, 20)), 0, 1e-11));
        }
    }
}

TEST(JumpingSpeed, LetsNothingCrossAnEdgeWhereItChangesSign) {
    const Mesh mesh(Grid(-1.0, 1.0, 20), Ends::open);
    for (const double on_edge : {-1, 0, 1}) {
        const Transport problem(mesh, [=](double x) { return x == 0 ? on_edge : x < 0 ? 1 : -1; });
        auto u = project(mesh, [](double x) { return x < 0 ? 1 : 3; });
        Integrator<double>(problem, rdpk35()).advance_to(u, 0.3);
        // All of the left half's content is still there, and only the inflow of 0 has joined it.
        EXPECT_TRUE(
            near(integral(Submesh(mesh, 0, 10), std::span<const double>(u).first(20)), 1, 1e-14));
    }
}

TEST(ExactTransport, SeesEveryLayerThatTheMeshResolves) {
    // 1/c has a bump, so a characteristic that crosses it is late by the bump's integral.
    constexpr double width = 5e-5;
    const Mesh mesh(Grid(0.0, 1.0, 50000), Ends::open);
    for (const double place : {0.3001, 0.41234, 0.5007}) {
        const auto bump = [=](double x) { return std::exp(-std::pow((x - place) / width, 2)); };
        const Transport slowed(mesh, [=](double x) { return 1 / (1 + bump(x)); });
        EXPECT_TRUE(near(AnyFunction(exact_solution(slowed, wave, 0.6)).at(0.8),
                         wave(0.2 + width * std::sqrt(std::numbers::pi)), 1e-11));
        // Here it is the only place where anything moves.
        const auto is_inside = [=](double x) { return std::abs(x - place) < width; };
        const Transport still(mesh, [=](double x) { return is_inside(x) ? 1 : 0; });
        EXPECT_TRUE(near(AnyFunction(exact_solution(still, wave, width / 2)).at(place),
                         wave(place - width / 2), 1e-11));
    }
}

} // namespace
} // namespace afsbp::test
