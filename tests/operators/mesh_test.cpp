#include "support/compare.hpp"
#include "support/meshes.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include "runtime/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

template <class T> class OnMesh : public testing::Test {};
TYPED_TEST_SUITE(OnMesh, Precisions);

// Around the widest vector, the buffers at the ends, and a block.
const Sizes mesh_sizes{1, 2, 3, 7, 8, 15, 16, 17, 33, 48, 49, 65, 530, 1100};

struct MeshOperatorCase {
    MeshOperator op;
    reference::SparseRows matrix;
    Number sign;
};

std::vector<MeshOperatorCase> mesh_operator_cases(const Mesh& mesh) {
    const auto system = [&](double speed, bool upwind) {
        return reference::assemble(
            {edges_of(mesh), mesh.is_open(), [speed](double) { return speed; }, upwind});
    };
    std::vector<MeshOperatorCase> cases{{derivative_central(mesh), system(1, false).matrix, -1},
                                        {derivative_minus(mesh), system(1, true).matrix, -1},
                                        {derivative_plus(mesh), system(-1, true).matrix, 1},
                                        {mass_diagonal(mesh), system(1, false).mass, 1},
                                        {mass_radau(mesh), system(1, true).mass, 1},
                                        {mass_radau(mesh, -2), system(-1, true).mass, 1}};
    for (std::size_t i = 0; i < 4; ++i) {
        cases.push_back(
            {transpose(cases[i].op), reference::transposed(cases[i].matrix), cases[i].sign});
    }
    return cases;
}

// The row sums of a derivative are at most 12 over the least width.
constexpr double mesh_norm = 48;

TYPED_TEST(OnMesh, OperatorsAgreeWithTheirMatricesOnEveryInstructionSet) {
    using T = TypeParam;
    for (const std::size_t cells : mesh_sizes) {
        for (const Ends ends : {Ends::periodic, Ends::open}) {
            const Mesh mesh = random_mesh(cells, ends);
            const auto w = random_state<T>(mesh, 2);
            const Guarded<T> u(random_state<T>(mesh), cells % 3);
            for (const auto& [op, matrix, sign] : mesh_operator_cases(mesh)) {
                const State product = reference::times(matrix, widen(u.span()));
                for (const Execution& execution : every_isa(1)) {
                    SCOPED_TRACE(testing::Message()
                                 << cells << " cells, kind " << static_cast<int>(op.kind()) << ", "
                                 << describe(execution));
                    const Guarded<T> out(mesh.size(), cells % 5);
                    apply(op, u.span(), out.span(), 1, 0, execution);
                    EXPECT_TRUE(near(out.span(), reference::combine(sign, product, 0, product),
                                     4 * mesh_norm * epsilon<T>));
                    stage(op, u.span(), w, out.span(), -0.5, 2, execution);
                    EXPECT_TRUE(near(out.span(),
                                     reference::combine(-sign / 2, product, 2, widen(w)),
                                     4 * mesh_norm * epsilon<T>));
                    EXPECT_TRUE(out.guards_intact());
                    if (op.is_mass()) {
                        const double tolerance = 8 * epsilon<T> * mesh.length();
                        EXPECT_TRUE(near(inner(MeshMass(op), w, u.span(), execution),
                                         reference::dot(widen(w), product), tolerance));
                        EXPECT_TRUE(near(energy(MeshMass(op), u.span(), execution),
                                         reference::dot(widen(u.span()), product), tolerance));
                    }
                }
            }
        }
    }
}

TEST(MeshOperator, TripletsAreTheEntriesOfItsMatrix) {
    for (const std::size_t cells : {1, 2, 3, 9}) {
        for (const Ends ends : {Ends::periodic, Ends::open}) {
            for (auto [op, matrix, sign] : mesh_operator_cases(random_mesh(cells, ends))) {
                for (const auto& [row, column, value] : triplets(op)) {
                    EXPECT_GT(std::abs(value), 1e-6);
                    matrix[row][column] -= sign * value;
                }
                EXPECT_TRUE(near(reference::norm(matrix), 0, 4 * mesh_norm * epsilon<double>));
            }
        }
    }
}

TYPED_TEST(OnMesh, TransportAgreesWithItsMatricesOnEveryInstructionSet) {
    using T = TypeParam;
    Sizes sizes = mesh_sizes;
    sizes.push_back(4200); // a constant speed's table leaves cells out
    for (const std::size_t cells : sizes) {
        for (const auto& [name, problem, expected] : transport_cases(cells)) {
            const Guarded<T> u(random_state<T>(problem.mesh()), cells % 3);
            const State values = widen(u.span());
            const State rates = reference::rates(expected, 0.3, values);
            const Number squares = reference::dot(
                values, reference::times(reference::assemble(expected).mass, values));
            for (const Execution& execution : every_isa(1)) {
                SCOPED_TRACE(name + ", " + describe(execution));
                const Guarded<T> out(values.size(), cells % 5);
                right_hand_side(problem, 0.3, u.span(), out.span(), execution);
                EXPECT_TRUE(near(out.span(), rates, 8 * mesh_norm * epsilon<T>));
                EXPECT_TRUE(out.guards_intact());
                EXPECT_TRUE(near(energy(problem, u.span(), execution), squares,
                                 8 * epsilon<T> * problem.mesh().length()));
            }
        }
    }
}

TEST(Transport, HasTheSameBitsOnAnyThreadsAndAlignmentWhenItStreams) {
    const Mesh mesh = random_mesh(detail::tuning::streaming_bytes / 16 + 37, Ends::open);
    const Transport problem(mesh, -0.8, Scheme::central, 0.5);
    const auto u = random_state<double>(mesh);
    const Guarded<double> plain(u.size(), 1);
    const Guarded<double> streamed(u.size(), 2);
    right_hand_side(problem, 0, u, plain.span(), {.threads = 1});
    right_hand_side(problem, 0, u, streamed.span(), {.threads = 3});
    EXPECT_TRUE(same_bits(plain.span(), streamed.span()));
    apply(derivative_central(mesh), u, plain.span(), 1, 0, {.threads = 1});
    apply(derivative_central(mesh), u, streamed.span(), 1, 0, {.threads = 3});
    EXPECT_TRUE(same_bits(plain.span(), streamed.span()));
    EXPECT_EQ(energy(problem, u, {.threads = 1}), energy(problem, u, {.threads = 3}));
    EXPECT_EQ(integral(mesh, u, {.threads = 1}), integral(mesh, u, {.threads = 3}));
}

TEST(Transport, HasTheValuesOfThreeCellsWorkedOutExactly) {
    const Mesh mesh({0, 1, 3, 6}, Ends::open);
    const std::vector<double> u{1, 2, 4, 7, 11, 16, 22};
    std::vector<double> du(7);
    const Transport upwind(mesh, 1, Scheme::upwind, 3);
    right_hand_side(upwind, 0, u, du);
    EXPECT_TRUE(near(du, {0, -1, -10, -3.5L, -5, -11.0L / 3, -14.0L / 3}, 1e-14));
    EXPECT_TRUE(near(energy(upwind, u), 918, 1e-12));
    const Transport central(mesh, 1, Scheme::central, 3);
    right_hand_side(central, 0, u, du);
    EXPECT_TRUE(near(du, {16, -3, -10.0L / 3, -3.5L, -3.6L, -11.0L / 3, -14.0L / 3}, 1e-14));
    EXPECT_TRUE(near(energy(central, u), 915.75, 1e-12));
    EXPECT_EQ(cfl_per_time(central), 1);
}

TYPED_TEST(OnMesh, TransportAtAConstantSpeedKeepsAConstantStateExactly) {
    const Mesh mesh = random_mesh(70, Ends::open);
    const std::vector<TypeParam> start(mesh.size(), TypeParam{0.3F});
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        for (const double speed : {0.7, -0.7}) {
            for (const Execution& execution : every_isa(1)) {
                auto u = start;
                Integrator<TypeParam>(Transport(mesh, speed, scheme, start[0]), rdpk35(), {},
                                      execution)
                    .steps(u, 9);
                EXPECT_TRUE(same_bits(u, start)) << describe(execution);
            }
        }
    }
}

double exact_at(const Transport& problem, double time, double x) {
    return AnyFunction(exact_solution(problem, wave, time)).at(x);
}

TEST(ExactTransport, FollowsTheCharacteristicsEvenWhereTheyStandStill) {
    // tan(x/2) grows as exp(t) along dx/dt = sin x.
    const Transport problem(Mesh(circle(8), Ends::periodic), [](double x) { return std::sin(x); });
    for (const double x : {0.0, 1e-9, 0.4, 2.0, std::numbers::pi, 5.0}) {
        const double foot = 2 * std::atan2(std::sin(x / 2) / std::numbers::e, std::cos(x / 2));
        const double stretch = 1 / (std::cosh(1.0) + std::sinh(1.0) * std::cos(x));
        EXPECT_TRUE(near(exact_at(problem, 1, x), wave(foot) * stretch,
                         std::abs(std::sin(x)) < 1e-6 ? 1e-8 : 1e-12))
            << x;
    }
}

TEST(ExactTransport, ReturnsAfterAPeriodAndCarriesTheInflow) {
    const Transport periodic(Mesh(circle(8), Ends::periodic),
                             [](double x) { return 1 + std::sin(x) / 2; });
    EXPECT_TRUE(
        near(exact_at(periodic, (100 - 1e-12) * 4 * std::numbers::pi / std::numbers::sqrt3, 2),
             wave(2), 1e-10));
    // 1 + x grows as exp(t) along dx/dt = 1 + x.
    const Transport open(
        Mesh({0, 3}, Ends::open), [](double x) { return 1 + x; }, Scheme::upwind,
        [](double t) { return t * t; });
    EXPECT_TRUE(near(exact_at(open, 1, 0.5), std::pow(1 - std::log(1.5), 2) / 1.5, 1e-11));
    EXPECT_TRUE(
        near(exact_at(open, 1, 2.5), wave(3.5 / std::numbers::e - 1) / std::numbers::e, 1e-12));
}

TEST(ExactTransport, CrossesJumpsOfTheSpeedButNeverItsZeros) {
    const Mesh mesh({0, 3}, Ends::open);
    const Transport faster(mesh, [](double x) { return x < 1.1 ? 1 : 4; });
    EXPECT_TRUE(near(exact_at(faster, 1, 2.1), wave(1.1 - 0.75) / 4, 1e-13));
    const Transport apart(mesh, [](double x) { return x < 1.1 ? -1 : 1; });
    EXPECT_EQ(exact_at(apart, 1, 2), 0);
    EXPECT_TRUE(near(exact_at(apart, 0.5, 0.2), wave(0.7), 1e-13));
    // 1/(x - 1) falls at the rate 1 along dx/dt = (x - 1)².
    const Transport ramp(mesh, [](double x) { return x < 1 ? 0 : (x - 1) * (x - 1); });
    EXPECT_EQ(exact_at(ramp, 99, 1 - 1e-9), wave(1 - 1e-9));
    EXPECT_TRUE(near(exact_at(ramp, 99, 2), wave(1.01) / 1e4, 1e-15));
}

TEST(Mesh, RefusesWhatMakesNoSenseAndWritesNothing) {
    EXPECT_TRUE(refuses([] { Mesh({0, 2, 2}, Ends::open); }, {"rise", "edge 2"}));
    EXPECT_TRUE(refuses([] { Mesh({0, infinity}, Ends::open); }, {"finite", "edge 1"}));
    EXPECT_TRUE(refuses([] { Mesh({0}, Ends::open); }, {"two edges"}));
    const Mesh open({0, 1, 3}, Ends::open);
    const Mesh periodic({0, 1, 3}, Ends::periodic);
    EXPECT_TRUE(refuses([&] { Transport(open, [](double x) { return 1 / (x - 1); }); },
                        {"speed", "x = 1"}));
    EXPECT_TRUE(refuses([&] { Transport(periodic, [](double x) { return 1 + x; }); },
                        {"same at both ends"}));
    EXPECT_TRUE(refuses([&] { Transport(periodic, 1, Scheme::upwind, 2); }, {"no inflow"}));
    EXPECT_TRUE(refuses([&] { Transport(open, Function()); }, {"empty"}));
    EXPECT_TRUE(refuses([&] { (void)MeshMass(derivative_minus(open)); }, {"symmetric"}));

    const std::vector<double> u(5, 1.0);
    std::vector<double> out(5, 7.0);
    const Transport pole(open, 1, Scheme::upwind, [](double t) { return 1 / t; });
    EXPECT_TRUE(refuses([&] { right_hand_side(pole, 0, u, out); }, {"inflow", "t = 0"}));
    EXPECT_TRUE(
        refuses([&] { apply(derivative_plus(periodic), u, out); }, {"periodic mesh", "needs 4"}));
    EXPECT_TRUE(refuses([&] { apply(derivative_plus(open), out, out); }, {"overlaps"}));
    EXPECT_TRUE(refuses([&] { (void)reconstruct(open, u, 3.5); }, {"3.5"}));
    EXPECT_EQ(out, std::vector<double>(5, 7.0));
}

} // namespace
} // namespace afsbp::test
