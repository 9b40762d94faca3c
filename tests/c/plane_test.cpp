// The C API in two dimensions, against the C++ one.
#include "support/compare.hpp"
#include "support/planes.hpp"

#include <afsbp/afsbp.h>

#include <cmath>
#include <string_view>
#include <vector>

namespace afsbp::test {
namespace {

double scaled_hill(double x, double y, void* factor) {
    return *static_cast<double*>(factor) * hill(x, y);
}

template <class T> class CApi2D : public testing::Test {
protected:
    void SetUp() override {
        ASSERT_EQ(afsbp_grid_create(0, 1, 5, &x_), AFSBP_OK);
        ASSERT_EQ(afsbp_grid_create(1, 3, 3, &y_), AFSBP_OK);
        ASSERT_EQ(afsbp_grid_2d_create(x_, y_, &grid_), AFSBP_OK);
        ASSERT_EQ(afsbp_advection_2d_create(grid_, 1, -2, AFSBP_CENTRAL, AFSBP_CLASSIC, &problem_),
                  AFSBP_OK);
        ASSERT_EQ(afsbp_rk4(&method_), AFSBP_OK);
    }

    void TearDown() override {
        afsbp_grid_destroy(x_);
        afsbp_grid_destroy(y_);
        afsbp_grid_2d_destroy(grid_);
        afsbp_advection_2d_destroy(problem_);
        afsbp_tableau_destroy(method_);
    }

    // Makes the call of this precision, which must succeed.
    template <class ForDouble, class ForFloat, class... Arguments>
    static void call(ForDouble for_double, ForFloat for_float, Arguments... arguments) {
        if constexpr (std::is_same_v<T, double>) {
            EXPECT_EQ(for_double(arguments...), AFSBP_OK) << afsbp_error_message();
        } else {
            EXPECT_EQ(for_float(arguments...), AFSBP_OK) << afsbp_error_message();
        }
    }

    const Advection2D expected_{
        {{0.0, 1.0, 5}, {1.0, 3.0, 3}}, {1, -2}, Scheme::central, Variant::classic};
    afsbp_grid* x_ = nullptr;
    afsbp_grid* y_ = nullptr;
    afsbp_grid_2d* grid_ = nullptr;
    afsbp_advection_2d* problem_ = nullptr;
    afsbp_tableau* method_ = nullptr;
};
TYPED_TEST_SUITE(CApi2D, Precisions);

#define CALL_2D(name, ...) this->call(name, name##_float, __VA_ARGS__)

TYPED_TEST(CApi2D, ProjectsAndMeasures) {
    const Grid2D& plane = this->expected_.grid;
    std::vector<TypeParam> u(afsbp_grid_2d_size(this->grid_));
    const auto v = random_plane_state<TypeParam>(plane);
    double factor = 1;
    double value = 0;
    CALL_2D(afsbp_grid_2d_sample, this->grid_, scaled_hill, &factor, u.data(), u.size(), nullptr);
    EXPECT_TRUE(same_bits(u, sample<TypeParam>(plane, hill)));
    CALL_2D(afsbp_grid_2d_project, this->grid_, scaled_hill, &factor, u.data(), u.size(), nullptr);
    EXPECT_TRUE(same_bits(u, project<TypeParam>(plane, hill)));
    CALL_2D(afsbp_grid_2d_reconstruct, this->grid_, u.data(), u.size(), 0.3, 2.1, &value);
    EXPECT_EQ(value, reconstruct(plane, u, 0.3, 2.1));
    CALL_2D(afsbp_grid_2d_integral, this->grid_, u.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, integral(plane, u));
    CALL_2D(afsbp_grid_2d_inner, this->grid_, u.data(), v.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, inner(plane, u, v));
    CALL_2D(afsbp_grid_2d_error_l2, this->grid_, v.data(), v.size(), scaled_hill, &factor, nullptr,
            &value);
    EXPECT_EQ(value, error_l2(plane, v, hill));

    auto converted = u;
    to_midpoints(plane, converted);
    CALL_2D(afsbp_grid_2d_to_midpoints, this->grid_, u.data(), u.size(), nullptr);
    EXPECT_TRUE(same_bits(u, converted));
    from_midpoints(plane, converted);
    CALL_2D(afsbp_grid_2d_from_midpoints, this->grid_, u.data(), u.size(), nullptr);
    EXPECT_TRUE(same_bits(u, converted));

    project(
        plane, [](double x, double y) { return x == 0 && y > 2.5 ? std::sin(1e9 * y * y) : 1; }, u);
    afsbp_quadrature_report report{};
    EXPECT_EQ(afsbp_last_quadrature(&report), AFSBP_OK);
    EXPECT_EQ(report.y, plane.y().edge(2));
}

TYPED_TEST(CApi2D, Advects) {
    auto u = random_plane_state<TypeParam>(this->expected_.grid);
    auto out = u;
    auto expected = u;
    double value = 0;
    right_hand_side(this->expected_, u, expected);
    CALL_2D(afsbp_advection_2d_right_hand_side, this->problem_, u.data(), out.data(), u.size(),
            nullptr);
    EXPECT_TRUE(same_bits(out, expected));
    CALL_2D(afsbp_advection_2d_energy, this->problem_, u.data(), u.size(), nullptr, &value);
    EXPECT_EQ(value, energy(this->expected_, u));
    EXPECT_EQ(afsbp_advection_2d_cfl_limit(this->method_, this->problem_, &value), AFSBP_OK);
    EXPECT_EQ(value, cfl_limit(rk4(), this->expected_));

    afsbp_step_options options{};
    options.precision = std::is_same_v<TypeParam, float> ? AFSBP_FLOAT : AFSBP_DOUBLE;
    afsbp_integrator* rk = nullptr;
    ASSERT_EQ(
        afsbp_integrator_create_advection_2d(this->problem_, this->method_, &options, nullptr, &rk),
        AFSBP_OK);
    expected = u;
    Integrator<TypeParam>(this->expected_, rk4()).steps(expected, 3);
    CALL_2D(afsbp_integrator_steps, rk, u.data(), u.size(), 3);
    EXPECT_TRUE(same_bits(u, expected));
    afsbp_integrator_destroy(rk);
}

TYPED_TEST(CApi2D, NamesMistakes) {
    const auto names = [](afsbp_status status, std::string_view words) {
        return status == AFSBP_INVALID_ARGUMENT &&
               std::string_view(afsbp_error_message()).find(words) != std::string_view::npos;
    };
    afsbp_grid_2d* grid = nullptr;
    afsbp_advection_2d* problem = nullptr;
    double u[4] = {};
    EXPECT_TRUE(names(afsbp_grid_2d_create(this->x_, nullptr, &grid), "y is a null"));
    EXPECT_TRUE(names(afsbp_advection_2d_create(this->grid_, 1, 1, 0, 2, &problem), "variant"));
    EXPECT_TRUE(
        names(afsbp_advection_2d_create(this->grid_, 1, infinity, 0, 0, &problem), "speed in y"));
    EXPECT_TRUE(names(afsbp_advection_2d_energy(this->problem_, u, 4, nullptr, u), "5 by 3"));
    EXPECT_TRUE(
        names(afsbp_grid_2d_project(this->grid_, nullptr, nullptr, u, 4, nullptr), "function"));
}

} // namespace
} // namespace afsbp::test
