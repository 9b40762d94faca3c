#include "analysis/dense.hpp"

#include <Eigen/Eigenvalues>

#include <stdexcept>

namespace afsbp::test {

std::vector<std::complex<double>> dense_eigenvalues(const reference::Matrix& matrix) {
    const auto size = static_cast<Eigen::Index>(matrix.size());
    Eigen::MatrixXd dense(size, size);
    for (Eigen::Index column = 0; column < size; ++column) {
        reference::State unit(matrix.size());
        unit[column] = 1;
        const reference::State image = matrix * unit;
        for (Eigen::Index row = 0; row < size; ++row) {
            dense(row, column) = static_cast<double>(image[row]);
        }
    }
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(dense, /*computeEigenvectors=*/false);
    if (solver.info() != Eigen::Success) {
        throw std::runtime_error("Eigen's eigenvalues did not converge");
    }
    return {solver.eigenvalues().data(), solver.eigenvalues().data() + size};
}

} // namespace afsbp::test
