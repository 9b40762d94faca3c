#include "reference/matrix.hpp"

#include <Eigen/SparseCore>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace reference {

namespace {
using Sparse = Eigen::SparseMatrix<Number, Eigen::RowMajor>;
using Column = Eigen::Matrix<Number, Eigen::Dynamic, 1>;
} // namespace

struct Matrix::Entries {
    Sparse sparse;
};

Matrix::Matrix(std::size_t cells, const Row& point, const Row& average) {
    const auto size = static_cast<Eigen::Index>(2 * cells);
    auto entries = std::make_shared<Entries>();
    Sparse& sparse = entries->sparse;
    sparse.resize(size, size);
    sparse.reserve(static_cast<Eigen::Index>(cells * (point.size() + average.size())));

    std::vector<std::pair<Eigen::Index, Number>> wrapped;
    for (Eigen::Index row = 0; row < size; ++row) {
        wrapped.clear();
        for (const Tap& tap : row % 2 == 0 ? point : average) {
            wrapped.emplace_back(((row + tap.offset) % size + size) % size, tap.weight);
        }
        std::sort(wrapped.begin(), wrapped.end());
        sparse.startVec(row);
        for (auto tap = wrapped.begin(); tap != wrapped.end();) {
            const Eigen::Index column = tap->first;
            Number& entry = sparse.insertBack(row, column);
            for (; tap != wrapped.end() && tap->first == column; ++tap) {
                entry += tap->second;
            }
        }
    }
    sparse.finalize();
    entries_ = std::move(entries);

    std::array<Number, 2> row_sums{};
    std::array<Number, 2> column_sums{};
    for (const int parity : {0, 1}) {
        for (const Tap& tap : parity == 0 ? point : average) {
            row_sums[parity] += std::abs(tap.weight);
            column_sums[std::abs(parity + tap.offset) % 2] += std::abs(tap.weight);
        }
    }
    row_sum_ = std::max(row_sums[0], row_sums[1]);
    column_sum_ = std::max(column_sums[0], column_sums[1]);
}

Matrix Matrix::transposed() const {
    Matrix result = *this;
    result.entries_ = std::make_shared<Entries>(Entries{entries_->sparse.transpose()});
    std::swap(result.row_sum_, result.column_sum_);
    return result;
}

Matrix Matrix::scaled(Number factor) const {
    auto entries = std::make_shared<Entries>(*entries_);
    entries->sparse *= factor;
    Matrix result;
    result.entries_ = std::move(entries);
    result.average_coupling_ = factor * average_coupling_;
    result.row_sum_ = std::abs(factor) * row_sum_;
    result.column_sum_ = std::abs(factor) * column_sum_;
    return result;
}

Matrix Matrix::with_average_coupling(Number entry) const {
    const Number added = std::abs(entry) * static_cast<Number>(size()) / 2;
    Matrix result = *this;
    result.average_coupling_ += entry;
    result.row_sum_ += added;
    result.column_sum_ += added;
    return result;
}

State Matrix::operator*(const State& u) const {
    State result(u.size());
    const Eigen::Index rows = entries_->sparse.rows();
    Eigen::Map<Column>(result.data(), rows).noalias() +=
        entries_->sparse * Eigen::Map<const Column>(u.data(), rows);
    if (average_coupling_ != 0) {
        const Number coupled = average_coupling_ * sum_of_averages(u);
        for (std::size_t i = 1; i < result.size(); i += 2) {
            result[i] += coupled;
        }
    }
    return result;
}

Matrix Matrix::operator*(const Matrix& right) const {
    Matrix result;
    result.entries_ = std::make_shared<Entries>(Entries{entries_->sparse * right.entries_->sparse});
    result.row_sum_ = row_sum_ * right.row_sum_;
    result.column_sum_ = column_sum_ * right.column_sum_;
    return result;
}

Matrix Matrix::operator+(const Matrix& right) const {
    Matrix result;
    result.entries_ = std::make_shared<Entries>(Entries{entries_->sparse + right.entries_->sparse});
    result.row_sum_ = row_sum_ + right.row_sum_;
    result.column_sum_ = column_sum_ + right.column_sum_;
    return result;
}

std::size_t Matrix::size() const {
    return static_cast<std::size_t>(entries_->sparse.rows());
}

Number Matrix::largest_entry() const {
    const Sparse& sparse = entries_->sparse;
    return max_norm(State(sparse.valuePtr(), sparse.valuePtr() + sparse.nonZeros()));
}

Number dot(const State& u, const State& v) {
    Number sum = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
        sum += u[i] * v[i];
    }
    return sum;
}

Number max_norm(const State& u) {
    Number largest = 0;
    for (const Number value : u) {
        if (std::isnan(value)) {
            return value;
        }
        largest = std::max(largest, std::abs(value));
    }
    return largest;
}

Number sum_of_averages(const State& u) {
    Number sum = 0;
    for (std::size_t i = 1; i < u.size(); i += 2) {
        sum += u[i];
    }
    return sum;
}

State combine(Number alpha, const State& u, Number beta, const State& v) {
    State result(u.size());
    for (std::size_t i = 0; i < u.size(); ++i) {
        result[i] = alpha * u[i] + beta * v[i];
    }
    return result;
}

} // namespace reference
