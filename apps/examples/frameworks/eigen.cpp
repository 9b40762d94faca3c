// The implicit midpoint rule with Eigen's GMRES. It conserves the central scheme's energy at any
// step size.
#include "common.hpp"

#include <afsbp/adapters/eigen.hpp>

#include <unsupported/Eigen/IterativeSolvers>

namespace {

Eigen::VectorXd midpoint_rule(const afsbp::Advection& problem, double dt, int steps) {
    Eigen::VectorXd u(grid.size());
    afsbp::project(grid, wave, u);

    // (I - dt/2 A) u_new = (I + dt/2 A) u
    const afsbp::eigen::MatrixFree<double> left(afsbp::jacobian(problem), -dt / 2, 1);
    const afsbp::eigen::MatrixFree<double> right(afsbp::jacobian(problem), dt / 2, 1);
    Eigen::GMRES<afsbp::eigen::MatrixFree<double>, Eigen::IdentityPreconditioner> solver(left);
    solver.setTolerance(1e-15);
    for (int step = 0; step < steps; ++step) {
        const Eigen::VectorXd known = right * u;
        u = solver.solve(known);
        if (solver.info() != Eigen::Success) {
            std::printf("GMRES stopped at a residual of %.1e\n", solver.error());
        }
    }
    return u;
}

// Transposes, several columns, strided results and results in place.
double product_error() {
    const afsbp::Operator plus = afsbp::derivative_plus(grid);
    const auto size = static_cast<Eigen::Index>(grid.size());
    Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(size, size);
    for (const auto& [row, column, value] : afsbp::triplets(plus)) {
        dense(static_cast<Eigen::Index>(row), static_cast<Eigen::Index>(column)) = value;
    }
    const afsbp::eigen::MatrixFree<double> transposed = afsbp::eigen::MatrixFree(plus).transpose();
    const Eigen::MatrixXd columns = Eigen::MatrixXd::Random(size, 3);
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = columns;
    by_rows = transposed * by_rows;
    Eigen::MatrixXd direct(size, 3);
    afsbp::apply(plus, columns.col(1), direct.col(0));
    return (by_rows - dense.transpose() * columns).norm() +
           (direct.col(0) - dense * columns.col(1)).norm();
}

static_assert(!std::is_convertible_v<Eigen::MatrixXd::RowXpr, std::span<const double>>);

} // namespace

int main() {
    const afsbp::Advection problem{grid, 1.0, afsbp::Scheme::central};
    const afsbp::Mass mass = afsbp::mass_diagonal(grid);
    const double before = afsbp::energy(mass, afsbp::project(grid, wave));
    const double after = afsbp::energy(mass, midpoint_rule(problem, 2 * grid.dx(), 20));

    const bool conserves = report("energy change at CFL 2", std::abs(after / before - 1), 1e-13);
    // The rule is of second order.
    const double dt = 1e-3;
    const bool agrees = report(
        "distance to afsbp's result",
        distance(midpoint_rule(problem, dt, 1000), own_result(problem, dt, 1000)), 2 * dt * dt);
    const bool multiplies = report("error of products", product_error(), 1e-11);
    return conserves && agrees && multiplies ? 0 : 1;
}
