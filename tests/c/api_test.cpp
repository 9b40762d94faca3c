// The C API against the C++ one.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/states.hpp"

#include <afsbp/afsbp.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <new>
#include <thread>

namespace afsbp::test {
namespace {

template <class Handle> using Owner = std::unique_ptr<Handle, void (*)(Handle*)>;

template <class Handle, class Make, class... Arguments>
Owner<Handle> made(void (*destroy)(Handle*), Make make, Arguments... arguments) {
    Handle* handle = nullptr;
    EXPECT_EQ(make(arguments..., &handle), AFSBP_OK) << afsbp_error_message();
    return {handle, destroy};
}

testing::AssertionResult fails(afsbp_status status, afsbp_status expected, std::string_view words) {
    const std::string_view message = afsbp_error_message();
    return testing::AssertionResult(status == expected &&
                                    message.find(words) != std::string_view::npos)
           << "status " << status << ": " << message;
}

double scaled_wave(double x, void* factor) {
    return *static_cast<double*>(factor) * wave(x);
}

// The calls of one precision.
template <class T, class ForDouble, class ForFloat>
auto pick(ForDouble for_double, ForFloat for_float) {
    if constexpr (std::is_same_v<T, double>) {
        return for_double;
    } else {
        return for_float;
    }
}
#define FOR_TYPE(name) pick<TypeParam>(name, name##_float)

template <class T> class CApi : public testing::Test {
protected:
    static constexpr int precision = std::is_same_v<T, float> ? AFSBP_FLOAT : AFSBP_DOUBLE;

    const Grid grid{-1.0, 2.0, 37};
    const Owner<afsbp_grid> handle = made(afsbp_grid_destroy, afsbp_grid_create, -1.0, 2.0, 37);
    const std::vector<T> u = random_state<T>(37, 1);
    const std::vector<T> w = random_state<T>(37, 2);

    template <class Make, class... Arguments> auto op(Make make, Arguments... arguments) {
        return made(afsbp_operator_destroy, make, handle.get(), arguments...);
    }
};
TYPED_TEST_SUITE(CApi, Precisions);

TYPED_TEST(CApi, GridsAndProjectionsAreThoseOfCpp) {
    const auto& grid = this->grid;
    const afsbp_grid* const handle = this->handle.get();
    EXPECT_EQ(afsbp_version(), version());
    EXPECT_EQ(afsbp_grid_cells(handle), 37U);
    EXPECT_EQ(afsbp_grid_size(handle), 74U);
    EXPECT_EQ(afsbp_grid_dx(handle), grid.dx());
    EXPECT_EQ(afsbp_grid_edge(handle, 5), grid.edge(5));

    double factor = 2;
    const auto f = [](double x) { return 2 * wave(x); };
    std::vector<TypeParam> u(grid.size());
    ASSERT_EQ(FOR_TYPE(afsbp_project)(handle, scaled_wave, &factor, u.data(), u.size(), nullptr),
              AFSBP_OK);
    EXPECT_TRUE(same_bits(u, project<TypeParam>(grid, f)));
    ASSERT_EQ(FOR_TYPE(afsbp_sample)(handle, scaled_wave, &factor, u.data(), u.size(), nullptr),
              AFSBP_OK);
    EXPECT_TRUE(same_bits(u, sample<TypeParam>(grid, f)));
    double value = 0;
    FOR_TYPE(afsbp_reconstruct)(handle, u.data(), u.size(), 0.3, &value);
    EXPECT_EQ(value, reconstruct(grid, u, 0.3));
    FOR_TYPE(afsbp_integral)(handle, u.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, integral(grid, u));
    FOR_TYPE(afsbp_error_l2)(handle, u.data(), u.size(), scaled_wave, &factor, nullptr, &value);
    EXPECT_EQ(value, error_l2(grid, u, f));
}

TYPED_TEST(CApi, AQuadratureThatGivesUpSucceedsAndIsReported) {
    std::vector<TypeParam> u(this->grid.size());
    const afsbp_function pole = [](double x, void*) { return 1 / std::abs(x - 0.3337); };
    ASSERT_EQ(
        FOR_TYPE(afsbp_project)(this->handle.get(), pole, nullptr, u.data(), u.size(), nullptr),
        AFSBP_OK);
    afsbp_quadrature_report report{};
    ASSERT_EQ(afsbp_last_quadrature(&report), AFSBP_OK);
    EXPECT_EQ(report.converged, 0);
    EXPECT_EQ(report.x, this->grid.edge(16));
    EXPECT_EQ(report.error, last_quadrature().error);
    EXPECT_EQ(report.magnitude, last_quadrature().magnitude);

    (void)project(this->grid, wave);
    ASSERT_EQ(afsbp_last_quadrature(&report), AFSBP_OK);
    EXPECT_EQ(report.converged, 1);
    EXPECT_TRUE(fails(afsbp_last_quadrature(nullptr), AFSBP_INVALID_ARGUMENT, "null"));
}

TYPED_TEST(CApi, OperatorsAreThoseOfCpp) {
    const auto& grid = this->grid;
    const auto& u = this->u;
    const auto& w = this->w;
    const Isa isa = available_isas().front();
    const afsbp_execution execution{1, isa_name(isa).data(), 0};
    const auto check = [&](const Owner<afsbp_operator>& handle, const Operator& op) {
        auto expected = w;
        apply(op, u, expected, 0.3, 0.7, {.isa = isa});
        auto out = w;
        FOR_TYPE(afsbp_apply)(handle.get(), u.data(), out.data(), u.size(), 0.3, 0.7, &execution);
        EXPECT_TRUE(same_bits(out, expected));
        FOR_TYPE(afsbp_stage)
        (handle.get(), u.data(), w.data(), out.data(), u.size(), 0.3, 0.7, &execution);
        EXPECT_TRUE(same_bits(out, expected));
    };
    const Stencil own{{1, 2, 3, 4, 5, 6, 7, 8, 9}, {9, 0, 7, 0, 5, 0, 3, 0, 1}};
    const auto banded = this->op(afsbp_mass_banded, 5.0, 4.0, 3.0, 2.0, 1.0);
    const auto plus = this->op(afsbp_derivative_plus);
    check(this->op(afsbp_derivative_central), derivative_central(grid));
    check(this->op(afsbp_derivative_minus), derivative_minus(grid));
    check(plus, derivative_plus(grid));
    check(this->op(afsbp_dissipation), dissipation(grid));
    check(this->op(afsbp_mass_diagonal), mass_diagonal(grid));
    check(this->op(afsbp_mass_upwind), mass_upwind(grid));
    check(this->op(afsbp_mass_upwind_definite), mass_upwind_definite(grid));
    check(this->op(afsbp_mass_radau, 2.0), mass_radau(grid));
    check(this->op(afsbp_mass_radau, -2.0), mass_radau(grid, -1));
    check(banded, mass_banded(grid, {5, 4, 3, 2, 1}));
    check(this->op(afsbp_operator_create, own.point.data(), own.average.data(), 0.5),
          {grid, own, 0.5});
    check(made(afsbp_operator_destroy, afsbp_transpose, plus.get()),
          transpose(derivative_plus(grid)));
    check(made(afsbp_operator_destroy, afsbp_normalise, banded.get()),
          normalise(mass_banded(grid, {5, 4, 3, 2, 1})));

    double value = 0;
    FOR_TYPE(afsbp_energy)(banded.get(), u.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, energy(mass_banded(grid, {5, 4, 3, 2, 1}), u));
    FOR_TYPE(afsbp_inner)(banded.get(), u.data(), w.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, inner(mass_banded(grid, {5, 4, 3, 2, 1}), u, w));
}

TYPED_TEST(CApi, GhostsLieAroundTheOwnValues) {
    const auto mass = this->op(afsbp_mass_upwind);
    std::size_t left = 0;
    std::size_t right = 0;
    ASSERT_EQ(afsbp_ghost_width(mass.get(), &left, &right), AFSBP_OK);
    ASSERT_EQ((GhostWidth{left, right}), (GhostWidth{1, 1}));
    const std::span<const TypeParam> u = this->u;
    const Ghosted<TypeParam> ghosted{u.first(2), u.subspan(2, 10), u.subspan(12, 2)};
    std::vector<TypeParam> out(10);
    std::vector<TypeParam> expected(10);
    stage(mass_upwind(this->grid), ghosted, ghosted.own, expected, 2, 3);
    FOR_TYPE(afsbp_stage_ghosted)(mass.get(), &u[2], &u[2], out.data(), 10, 2, 3, nullptr);
    EXPECT_TRUE(same_bits(out, expected));
    double share = 0;
    FOR_TYPE(afsbp_energy_ghosted)(mass.get(), &u[2], 10, nullptr, &share);
    EXPECT_EQ(share, energy(mass_upwind(this->grid), ghosted));
}

TYPED_TEST(CApi, AnObserverThatTurnsItselfOffSeesItsRunOut) {
    const afsbp_step_options options{0, 0, AFSBP_RELAX_OFF, this->precision, nullptr};
    const auto method = made(afsbp_tableau_destroy, afsbp_rk4);
    const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create, this->handle.get(), 1.0,
                         AFSBP_UPWIND, method.get(), &options, nullptr);
    struct Watch {
        afsbp_integrator* rk;
        int calls;
    } watch{rk.get(), 0};
    const auto observer = [](const afsbp_progress*, void* context) {
        auto* const seen = static_cast<Watch*>(context);
        ++seen->calls;
        return int{afsbp_integrator_observe(seen->rk, nullptr, nullptr, 0) != AFSBP_OK};
    };
    afsbp_integrator_observe(rk.get(), observer, &watch, 1);
    auto u = this->u;
    for (int run = 0; run < 2; ++run) {
        ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 3), AFSBP_OK);
        EXPECT_EQ(watch.calls, 3);
    }
}

TYPED_TEST(CApi, AdvectionIsObservedStoppedAndRestored) {
    const double a[] = {0, 0, 1, 0};
    const double b[] = {0.5, 0.5};
    const auto heun = made(afsbp_tableau_destroy, afsbp_tableau_create, std::size_t{2}, a, b);
    const afsbp_step_options options{0, 1e-3, AFSBP_RELAX_ON, this->precision, nullptr};
    const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create, this->handle.get(),
                         -2.0, AFSBP_CENTRAL, heun.get(), &options, nullptr);
    std::vector<std::int64_t> seen;
    const auto observer = [](const afsbp_progress* now, void* list) {
        static_cast<std::vector<std::int64_t>*>(list)->push_back(now->steps);
        return now->steps < 6 ? 0 : 1;
    };
    afsbp_integrator_observe(rk.get(), observer, &seen, 3);
    auto u = this->u;
    ASSERT_EQ(FOR_TYPE(afsbp_integrator_advance_to)(rk.get(), u.data(), u.size(), 1), AFSBP_OK);
    EXPECT_EQ(seen, (std::vector<std::int64_t>{3, 6}));

    afsbp_progress progress{};
    afsbp_integrator_progress(rk.get(), &progress);
    afsbp_integrator_restore(rk.get(), nullptr);
    afsbp_integrator_restore(rk.get(), &progress);
    afsbp_integrator_observe(rk.get(), nullptr, nullptr, 0);
    ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 4), AFSBP_OK);
    afsbp_integrator_progress(rk.get(), &progress);

    auto expected = this->u;
    const Progress end = Integrator<TypeParam>({this->grid, -2, Scheme::central},
                                               {{{}, {1}}, {0.5, 0.5}}, {.dt = 1e-3})
                             .steps(expected, 10);
    EXPECT_TRUE(same_bits(u, expected));
    const auto& [time, steps, gamma, least, most, retries, fallbacks, remainder] = progress;
    EXPECT_EQ((Progress{time, steps, gamma, least, most, retries, fallbacks, remainder}), end);
    double value = 0;
    afsbp_integrator_dt(rk.get(), &value);
    EXPECT_EQ(value, 1e-3);
    FOR_TYPE(afsbp_energy)
    (made(afsbp_operator_destroy, afsbp_integrator_mass, rk.get()).get(), u.data(), u.size(),
     nullptr, &value);
    EXPECT_EQ(value, energy(mass_diagonal(this->grid), u));
}

TYPED_TEST(CApi, ARunStopsAtAWholeStepWhenAsked) {
    afsbp_step_options options{};
    options.precision = this->precision;
    const auto rk =
        made(afsbp_integrator_destroy, afsbp_integrator_create, this->handle.get(), 1.0,
             AFSBP_UPWIND, made(afsbp_tableau_destroy, afsbp_rk4).get(), &options, nullptr);
    int calls_left = 3;
    const afsbp_stop_request asked = [](void* left) {
        return --*static_cast<int*>(left) <= 0 ? 1 : 0;
    };
    ASSERT_EQ(afsbp_integrator_stop_when(rk.get(), asked, &calls_left), AFSBP_OK);
    auto u = this->u;
    ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 100), AFSBP_OK);
    afsbp_progress progress{};
    afsbp_integrator_progress(rk.get(), &progress);
    EXPECT_LT(progress.steps, 100);

    afsbp_integrator_stop_when(rk.get(), nullptr, nullptr);
    FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 100 - progress.steps);
    auto expected = this->u;
    Integrator<TypeParam>(Advection{this->grid}, rk4()).steps(expected, 100);
    EXPECT_TRUE(same_bits(u, expected));
    EXPECT_EQ(calls_left, 0);
}

TYPED_TEST(CApi, AnOperatorStepsWithinItsLimit) {
    const Stencil minus = derivative_minus(this->grid).stencil();
    const Operator op{this->grid, minus, -1 / this->grid.dx()};
    const auto handle =
        this->op(afsbp_operator_create, minus.point.data(), minus.average.data(), op.scale());
    const auto method = made(afsbp_tableau_destroy, afsbp_rk4);
    double limit = 0;
    ASSERT_EQ(afsbp_step_limit(method.get(), handle.get(), &limit), AFSBP_OK);
    EXPECT_EQ(limit, step_limit(rk4(), op));

    const auto mass = this->op(afsbp_mass_radau, 1.0);
    for (const int relax : {AFSBP_RELAX_DEFAULT, AFSBP_RELAX_ON}) {
        const afsbp_step_options options{0, 0, relax, this->precision, mass.get()};
        const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create_operator,
                             handle.get(), method.get(), &options, nullptr);
        double dt = 0;
        afsbp_integrator_dt(rk.get(), &dt);
        EXPECT_EQ(dt, 0.9 * limit);
        auto u = this->u;
        auto expected = u;
        ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 3), AFSBP_OK);
        Integrator<TypeParam>(op, rk4(),
                              {.relax = relax == AFSBP_RELAX_ON, .mass = mass_radau(this->grid)})
            .steps(expected, 3);
        EXPECT_TRUE(same_bits(u, expected));
    }
}

TYPED_TEST(CApi, LawsTakeACallbackOrAreBurgers) {
    Flux cubic = cubic_flux();
    const afsbp_flux callback = [](const double* u, double* f, double* derivative,
                                   std::size_t count, void* flux) {
        (*static_cast<Flux*>(flux))({u, count}, {f, count}, {derivative, count});
        return 0;
    };
    const afsbp_step_options options{0.1, 0, AFSBP_RELAX_DEFAULT, this->precision, nullptr};
    for (const bool burgers : {false, true}) {
        const auto method = made(afsbp_tableau_destroy, burgers ? afsbp_rk4 : afsbp_ssprk33);
        const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create_law,
                             this->handle.get(), burgers ? nullptr : callback, &cubic, AFSBP_UPWIND,
                             method.get(), &options, nullptr);
        auto u = this->u;
        auto expected = u;
        ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 3), AFSBP_OK);
        Integrator<TypeParam>({this->grid, burgers ? Flux::burgers() : cubic},
                              burgers ? rk4() : ssprk33(), {.cfl = 0.1})
            .steps(expected, 3);
        EXPECT_TRUE(same_bits(u, expected));
    }
}

TYPED_TEST(CApi, LimitedLawIsThatOfCpp) {
    const afsbp_step_options options{0, 0, AFSBP_RELAX_DEFAULT, this->precision, nullptr};
    const auto method = made(afsbp_tableau_destroy, afsbp_ssprk33);
    const auto rk =
        made(afsbp_integrator_destroy, afsbp_integrator_create_limited_law, this->handle.get(),
             nullptr, nullptr, -1.0, infinity, method.get(), &options, nullptr);
    auto u = random_state<TypeParam>(this->grid.cells());
    auto expected = u;
    ASSERT_EQ(FOR_TYPE(afsbp_integrator_steps)(rk.get(), u.data(), u.size(), 3), AFSBP_OK);
    Integrator<TypeParam>({this->grid, Flux::burgers(), Scheme::upwind, Limiter{.lower = -1}},
                          ssprk33())
        .steps(expected, 3);
    EXPECT_TRUE(same_bits(u, expected));

    double value = 0;
    const afsbp_function same = [](double x, void*) { return x; };
    ASSERT_EQ(FOR_TYPE(afsbp_error_l1)(this->handle.get(), u.data(), u.size(), same, nullptr,
                                       nullptr, &value),
              AFSBP_OK);
    EXPECT_EQ(value, error_l1(this->grid, u, [](double x) { return x; }));
    ASSERT_EQ(afsbp_ssp_coefficient(method.get(), &value), AFSBP_OK);
    EXPECT_EQ(value, 1);
}

TEST(CTriplets, AreThoseOfCppIfThereIsRoom) {
    const auto grid = made(afsbp_grid_destroy, afsbp_grid_create, 0.0, 1.0, 3);
    const auto op = made(afsbp_operator_destroy, afsbp_derivative_minus, grid.get());
    const std::vector<Triplet> expected = triplets(derivative_minus(Grid(0.0, 1.0, 3)));
    std::size_t rows[15];
    std::size_t columns[15];
    double values[15];
    std::size_t count = 0;
    EXPECT_TRUE(fails(afsbp_triplets(op.get(), rows, columns, values, 14, &count),
                      AFSBP_INVALID_ARGUMENT, "15 entries"));
    ASSERT_EQ(afsbp_triplets(op.get(), rows, columns, values, 15, &count), AFSBP_OK);
    ASSERT_EQ(count, expected.size());
    for (std::size_t i = 0; i < count; ++i) {
        EXPECT_TRUE(rows[i] == expected[i].row && columns[i] == expected[i].column &&
                    values[i] == expected[i].value);
    }
}

using CErrors = CApi<double>;

TEST_F(CErrors, AreStatusesWithTheirCause) {
    constexpr afsbp_status invalid = AFSBP_INVALID_ARGUMENT;
    afsbp_grid* no_grid = handle.get();
    EXPECT_TRUE(fails(afsbp_grid_create(0, 1, -3, &no_grid), invalid, "not -3"));
    EXPECT_EQ(no_grid, nullptr);
    EXPECT_TRUE(fails(afsbp_grid_create(0, 1, 3, nullptr), invalid, "null pointer"));
    EXPECT_TRUE(std::isnan(afsbp_grid_dx(nullptr)));

    const auto d = op(afsbp_derivative_central);
    std::vector<double> out(74, not_a_number<double>);
    const afsbp_execution unknown{0, "mmx", 0};
    EXPECT_TRUE(
        fails(afsbp_apply(nullptr, u.data(), out.data(), 74, 1, 0, nullptr), invalid, "operator"));
    EXPECT_TRUE(fails(afsbp_apply(d.get(), nullptr, out.data(), 74, 1, 0, nullptr), invalid,
                      "u is a null"));
    EXPECT_TRUE(
        fails(afsbp_apply(d.get(), u.data(), out.data(), 37, 1, 0, nullptr), invalid, "needs 74"));
    EXPECT_TRUE(
        fails(afsbp_apply(d.get(), u.data(), out.data(), 74, 1, 0, &unknown), invalid, "mmx"));
    EXPECT_TRUE(
        fails(afsbp_energy(d.get(), u.data(), 74, nullptr, out.data()), invalid, "symmetric"));

    const auto method = made(afsbp_tableau_destroy, afsbp_rdpk35);
    afsbp_integrator* none = nullptr;
    EXPECT_TRUE(
        fails(afsbp_integrator_create(handle.get(), 1, 7, method.get(), nullptr, nullptr, &none),
              invalid, "scheme"));
    const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create, handle.get(), 1.0,
                         AFSBP_UPWIND, method.get(), nullptr, nullptr);
    std::vector<float> floats(74);
    EXPECT_TRUE(
        fails(afsbp_integrator_steps_float(rk.get(), floats.data(), 74, 1), invalid, "double"));
    EXPECT_TRUE(
        fails(afsbp_integrator_steps(rk.get(), out.data(), 74, 1), AFSBP_STEP_ERROR, "step 1"));
    const afsbp_flux failing = [](const double*, double*, double*, std::size_t, void*) {
        return 7;
    };
    const auto law = made(afsbp_integrator_destroy, afsbp_integrator_create_law, handle.get(),
                          failing, nullptr, AFSBP_UPWIND, method.get(), nullptr, nullptr);
    out = u;
    EXPECT_TRUE(fails(afsbp_integrator_steps(law.get(), out.data(), 74, 1), AFSBP_OTHER_ERROR,
                      "returned 7"));
    const auto throwing = [](double, void*) -> double { throw std::bad_alloc(); };
    EXPECT_TRUE(fails(afsbp_sample(handle.get(), throwing, nullptr, out.data(), 74, nullptr),
                      AFSBP_OUT_OF_MEMORY, "memory"));
}

TEST_F(CErrors, NameWhatIsWrongWithAnOperatorsSteps) {
    constexpr afsbp_status invalid = AFSBP_INVALID_ARGUMENT;
    afsbp_operator* no_mass = nullptr;
    EXPECT_TRUE(
        fails(afsbp_mass_radau(handle.get(), not_a_number<double>, &no_mass), invalid, "speed"));

    // du/dt = D- u runs against the wind, and grows.
    const auto growing = op(afsbp_derivative_minus);
    const auto method = made(afsbp_tableau_destroy, afsbp_rk4);
    double limit = 1;
    EXPECT_TRUE(fails(afsbp_step_limit(nullptr, growing.get(), &limit), invalid, "tableau"));
    EXPECT_TRUE(fails(afsbp_step_limit(method.get(), nullptr, &limit), invalid, "operator"));
    ASSERT_EQ(afsbp_step_limit(method.get(), growing.get(), &limit), AFSBP_OK);
    EXPECT_EQ(limit, 0);

    const auto create = [&](const afsbp_operator* problem, const afsbp_step_options& options) {
        afsbp_integrator* none = nullptr;
        return afsbp_integrator_create_operator(problem, method.get(), &options, nullptr, &none);
    };
    EXPECT_TRUE(fails(create(nullptr, {}), invalid, "null pointer"));
    EXPECT_TRUE(fails(create(growing.get(), {}), invalid, "no step size is stable"));
    EXPECT_TRUE(fails(create(growing.get(), {0.5, 0, AFSBP_RELAX_OFF, AFSBP_DOUBLE, nullptr}),
                      invalid, "in place of cfl"));
    EXPECT_TRUE(fails(create(growing.get(), {0, 1e-3, AFSBP_RELAX_ON, AFSBP_DOUBLE, nullptr}),
                      invalid, "relaxation is not possible"));
}

TEST_F(CErrors, BelongToTheirThread) {
    afsbp_grid* none = nullptr;
    const afsbp_status status = afsbp_grid_create(0, 1, -3, &none);
    std::thread([&] { afsbp_grid_create(0, 1, -4, &none); }).join();
    EXPECT_TRUE(fails(status, AFSBP_INVALID_ARGUMENT, "not -3"));
}

int waves(const double* x, double* f, size_t count, void* status) {
    std::transform(x, x + count, f, wave);
    return *static_cast<int*>(status);
}

TYPED_TEST(CApi, BatchesAndAxesAreThoseOfCpp) {
    const afsbp_grid* const handle = this->handle.get();
    std::vector<TypeParam> u(this->grid.size());
    int status = 0;
    ASSERT_EQ(FOR_TYPE(afsbp_project_batch)(handle, waves, &status, u.data(), u.size(), nullptr),
              AFSBP_OK);
    EXPECT_TRUE(same_bits(u, project<TypeParam>(this->grid, wave)));
    ASSERT_EQ(FOR_TYPE(afsbp_sample_batch)(handle, waves, &status, u.data(), u.size(), nullptr),
              AFSBP_OK);
    EXPECT_TRUE(same_bits(u, sample<TypeParam>(this->grid, wave)));
    double error = 0;
    ASSERT_EQ(
        FOR_TYPE(afsbp_error_l2_batch)(handle, u.data(), u.size(), waves, &status, nullptr, &error),
        AFSBP_OK);
    EXPECT_EQ(error, error_l2(this->grid, u, wave));
    status = 7;
    EXPECT_TRUE(
        fails(FOR_TYPE(afsbp_project_batch)(handle, waves, &status, u.data(), u.size(), nullptr),
              AFSBP_OTHER_ERROR, "returned 7"));

    const std::size_t shape[] = {74, 3};
    const auto columns = random_state<TypeParam>(111);
    auto out = columns;
    auto expected = columns;
    ASSERT_EQ(FOR_TYPE(afsbp_apply_along)(this->op(afsbp_derivative_minus).get(), 0, shape, 2,
                                          columns.data(), out.data(), out.size(), 2.0, 0.5,
                                          nullptr),
              AFSBP_OK);
    apply_along(derivative_minus(this->grid), 0, shape, columns, expected, 2.0, 0.5);
    EXPECT_TRUE(same_bits(out, expected));
}

template <class T> class CMesh : public testing::Test {
protected:
    const std::vector<double> edges{0, 1, 3, 6};
    const Mesh mesh{edges, Ends::open};
    const Owner<afsbp_mesh> handle =
        made(afsbp_mesh_destroy, afsbp_mesh_create, edges.data(), edges.size(), AFSBP_OPEN);
    const std::vector<T> u{1, 2, 4, 7, 11, 16, 22};
    std::vector<T> out = u;
    std::vector<T> expected = u;
    double factor = 2;
    double value = 0;
};
TYPED_TEST_SUITE(CMesh, Precisions);

TYPED_TEST(CMesh, AndItsProjectionsAreThoseOfCpp) {
    const afsbp_mesh* const mesh = this->handle.get();
    auto& out = this->out;
    EXPECT_EQ(afsbp_mesh_cells(mesh), 3U);
    EXPECT_EQ(afsbp_mesh_size(mesh), 7U);
    EXPECT_EQ(afsbp_mesh_edge(mesh, 3), 6);
    EXPECT_TRUE(std::isnan(afsbp_mesh_edge(mesh, 4)));
    const auto f = [](double x) { return 2 * wave(x); };
    FOR_TYPE(afsbp_mesh_project)(mesh, scaled_wave, &this->factor, out.data(), 7, nullptr);
    EXPECT_TRUE(same_bits(out, project<TypeParam>(this->mesh, f)));
    FOR_TYPE(afsbp_mesh_sample)(mesh, scaled_wave, &this->factor, out.data(), 7, nullptr);
    EXPECT_TRUE(same_bits(out, sample<TypeParam>(this->mesh, f)));
    FOR_TYPE(afsbp_mesh_error_l2)
    (mesh, out.data(), 7, scaled_wave, &this->factor, nullptr, &this->value);
    EXPECT_EQ(this->value, error_l2(this->mesh, out, f));
    FOR_TYPE(afsbp_mesh_reconstruct)(mesh, this->u.data(), 7, 6, &this->value);
    EXPECT_EQ(this->value, 22);
    FOR_TYPE(afsbp_mesh_integral)(mesh, this->u.data(), 7, nullptr, &this->value);
    EXPECT_EQ(this->value, 64);

    afsbp_mesh* none = nullptr;
    const double falling[] = {1, 0};
    EXPECT_TRUE(
        fails(afsbp_mesh_create(falling, 2, AFSBP_OPEN, &none), AFSBP_INVALID_ARGUMENT, "rise"));
    EXPECT_TRUE(
        fails(afsbp_mesh_create(this->edges.data(), 4, 2, &none), AFSBP_INVALID_ARGUMENT, "ends"));
}

TYPED_TEST(CMesh, OperatorsAreThoseOfCpp) {
    const auto op = [&](auto make, auto... arguments) {
        return made(afsbp_mesh_operator_destroy, make, this->handle.get(), arguments...);
    };
    const auto& u = this->u;
    const auto expect_as = [&](const Owner<afsbp_mesh_operator>& own, const MeshOperator& known) {
        FOR_TYPE(afsbp_mesh_stage)
        (own.get(), u.data(), u.data(), this->out.data(), 7, 2, 3, nullptr);
        FOR_TYPE(afsbp_mesh_apply)(own.get(), u.data(), this->out.data(), 7, 1, -2, nullptr);
        stage(known, u, u, this->expected, 2, 3);
        apply(known, u, this->expected, 1, -2);
        EXPECT_TRUE(same_bits(this->out, this->expected));
    };
    expect_as(op(afsbp_mesh_derivative_central), derivative_central(this->mesh));
    expect_as(op(afsbp_mesh_derivative_minus), derivative_minus(this->mesh));
    expect_as(made(afsbp_mesh_operator_destroy, afsbp_mesh_transpose,
                   op(afsbp_mesh_derivative_plus).get()),
              transpose(derivative_plus(this->mesh)));
    FOR_TYPE(afsbp_mesh_energy)
    (op(afsbp_mesh_mass_diagonal).get(), u.data(), 7, nullptr, &this->value);
    EXPECT_EQ(this->value, energy(mass_diagonal(this->mesh), u));
    FOR_TYPE(afsbp_mesh_inner)
    (op(afsbp_mesh_mass_radau, -1.0).get(), u.data(), this->out.data(), 7, nullptr, &this->value);
    EXPECT_EQ(this->value, inner(mass_radau(this->mesh, -1), u, this->out));
}

TYPED_TEST(CMesh, TransportIsThatOfCpp) {
    const auto f = [](double x) { return 2 * wave(x); };
    const auto expect_as = [&](const Owner<afsbp_transport>& own, const Transport& known) {
        auto& out = this->out;
        FOR_TYPE(afsbp_transport_right_hand_side)
        (own.get(), 0.5, this->u.data(), out.data(), 7, nullptr);
        right_hand_side(known, 0.5, this->u, this->expected);
        afsbp_step_options options{};
        options.precision = std::is_same_v<TypeParam, float> ? AFSBP_FLOAT : AFSBP_DOUBLE;
        const auto rk = made(afsbp_integrator_destroy, afsbp_integrator_create_transport, own.get(),
                             made(afsbp_tableau_destroy, afsbp_rk4).get(), &options, nullptr);
        FOR_TYPE(afsbp_integrator_steps)(rk.get(), out.data(), 7, 5);
        const Progress end = Integrator<TypeParam>(known, rk4()).steps(this->expected, 5);
        EXPECT_TRUE(same_bits(out, this->expected));
        afsbp_integrator_energy_in(rk.get(), &this->value);
        EXPECT_EQ(this->value, end.energy_in);
        afsbp_integrator_energy_out(rk.get(), &this->value);
        EXPECT_EQ(this->value, end.energy_out);
        FOR_TYPE(afsbp_transport_energy)(own.get(), out.data(), 7, nullptr, &this->value);
        EXPECT_EQ(this->value, energy(known, out));
    };
    expect_as(made(afsbp_transport_destroy, afsbp_transport_create, this->handle.get(), scaled_wave,
                   AFSBP_CENTRAL, scaled_wave, &this->factor, nullptr),
              Transport(this->mesh, f, Scheme::central, f));
    const auto grid = made(afsbp_grid_destroy, afsbp_grid_create, 0.0, 1.0, 3);
    const auto equal = made(afsbp_mesh_destroy, afsbp_mesh_create_uniform, grid.get(), AFSBP_OPEN);
    expect_as(made(afsbp_transport_destroy, afsbp_transport_create_constant, equal.get(), -2.0,
                   AFSBP_UPWIND, nullptr, nullptr, nullptr),
              Transport(Mesh(Grid(0.0, 1.0, 3), Ends::open), -2));
}

class CEnergyThroughTheEnds : public testing::Test {
protected:
    [[nodiscard]] Owner<afsbp_integrator> integrator() const {
        return made(afsbp_integrator_destroy, afsbp_integrator_create_transport, problem.get(),
                    made(afsbp_tableau_destroy, afsbp_rk4).get(), nullptr, nullptr);
    }

    // In and out, after so many more steps.
    static std::pair<double, double> after(std::int64_t steps, afsbp_integrator* rk,
                                           std::vector<double>& state) {
        std::pair<double, double> energies;
        EXPECT_EQ(afsbp_integrator_steps(rk, state.data(), state.size(), steps), AFSBP_OK);
        afsbp_integrator_energy_in(rk, &energies.first);
        afsbp_integrator_energy_out(rk, &energies.second);
        return energies;
    }

    double factor = 2;
    const Owner<afsbp_transport> problem =
        made(afsbp_transport_destroy, afsbp_transport_create_constant,
             made(afsbp_mesh_destroy, afsbp_mesh_create_uniform,
                  made(afsbp_grid_destroy, afsbp_grid_create, 0.0, 1.0, 3).get(), AFSBP_OPEN)
                 .get(),
             1.0, AFSBP_UPWIND, scaled_wave, &factor, nullptr);
    std::vector<double> u = std::vector<double>(7, 1);
    afsbp_progress progress{};
};

TEST_F(CEnergyThroughTheEnds, OutlastsARestoreExceptToTheStart) {
    const auto rk = integrator();
    afsbp_integrator_progress(rk.get(), &progress);
    const afsbp_progress start = progress;
    for (const afsbp_progress* back : {&start, static_cast<const afsbp_progress*>(nullptr)}) {
        const auto passed = after(5, rk.get(), u);
        ASSERT_TRUE(passed.first > 0 && passed.second > 0);
        afsbp_integrator_progress(rk.get(), &progress);
        afsbp_integrator_restore(rk.get(), &progress);
        EXPECT_EQ(after(0, rk.get(), u), passed);
        afsbp_integrator_restore(rk.get(), back);
        EXPECT_EQ(after(0, rk.get(), u), std::pair(0.0, 0.0));
    }
}

TEST_F(CEnergyThroughTheEnds, GoesOnInANewIntegrator) {
    const auto first = integrator();
    const auto [in, out] = after(5, first.get(), u);
    afsbp_integrator_progress(first.get(), &progress);
    std::vector<double> saved = u;

    const auto second = integrator();
    afsbp_integrator_restore(second.get(), &progress);
    ASSERT_EQ(afsbp_integrator_restore_energy(second.get(), in, out), AFSBP_OK);
    EXPECT_TRUE(fails(afsbp_integrator_restore_energy(second.get(), 0, std::nan("")),
                      AFSBP_INVALID_ARGUMENT, "energy_out"));
    EXPECT_EQ(after(4, second.get(), saved), after(4, first.get(), u));
}

} // namespace
} // namespace afsbp::test
