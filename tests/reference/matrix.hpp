// Assembled matrices in long double. Eigen stays behind this interface, so tests compile fast.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace reference {

using Number = long double;
using State = std::vector<Number>;

/// A coefficient, and how far right of the diagonal it stands in the interleaved state.
struct Tap {
    int offset;
    Number weight;
};
using Row = std::vector<Tap>;

/// A sparse matrix on a periodic grid, plus a constant in every entry that couples two averages.
class Matrix {
public:
    /// Repeats the two rows down the diagonal. Taps that wrap onto one entry add up.
    Matrix(std::size_t cells, const Row& point, const Row& average);

    [[nodiscard]] Matrix transposed() const;
    [[nodiscard]] Matrix scaled(Number factor) const;
    [[nodiscard]] Matrix with_average_coupling(Number entry) const;
    [[nodiscard]] State operator*(const State& u) const;
    /// These two are for matrices without average coupling.
    [[nodiscard]] Matrix operator*(const Matrix& right) const;
    [[nodiscard]] Matrix operator+(const Matrix& right) const;

    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] Number largest_entry() const;
    /// Bounds the row sums of |entries|, before wrapped taps cancel: the scale of rounding errors.
    [[nodiscard]] Number norm() const { return row_sum_; }

private:
    struct Entries;
    Matrix() = default;

    std::shared_ptr<const Entries> entries_;
    Number average_coupling_ = 0;
    Number row_sum_ = 0;
    Number column_sum_ = 0;
};

[[nodiscard]] Number dot(const State& u, const State& v);
[[nodiscard]] Number max_norm(const State& u);
[[nodiscard]] Number sum_of_averages(const State& u);
/// alpha u + beta v.
[[nodiscard]] State combine(Number alpha, const State& u, Number beta, const State& v);

} // namespace reference
