// Stencils as the matrices that they stand for.
#pragma once

#include "scheme/coefficients.hpp"

#include <afsbp/operators.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::detail {

// The entry `offset` places right of the diagonal. Even rows are points, odd rows averages.
template <class AnyStencil> auto& entry(AnyStencil& stencil, int row, int offset) {
    const int index = reach + offset;
    return (row % 2 == 0 ? stencil.point : stencil.average)[static_cast<std::size_t>(index)];
}

// The same operator on the grid seen from its other end.
inline Stencil mirrored(Stencil stencil) {
    std::ranges::reverse(stencil.point);
    std::ranges::reverse(stencil.average);
    return stencil;
}

inline double largest_entry(const Stencil& stencil) {
    double largest = 0;
    for (std::size_t i = 0; i < stencil.point.size(); ++i) {
        largest = std::max({largest, std::abs(stencil.point[i]), std::abs(stencil.average[i])});
    }
    return largest;
}

// Adds numbers that were rounded to double, and takes a result at that rounding's level for zero.
// m_p = 2/3 then gives a mass that is zero on constants, as it is meant to.
class CoefficientSum {
public:
    CoefficientSum& add(long double term) {
        sum_ += term;
        magnitude_ += std::abs(static_cast<double>(term));
        return *this;
    }

    CoefficientSum& add(const Stencil::Row& row) {
        for (const double term : row) {
            add(term);
        }
        return *this;
    }

    [[nodiscard]] double value() const {
        const bool is_rounding =
            std::abs(sum_) <= 4 * std::numeric_limits<double>::epsilon() * magnitude_;
        return is_rounding ? 0 : static_cast<double>(sum_);
    }

private:
    long double sum_ = 0;
    double magnitude_ = 0;
};

inline double row_sum(const Stencil& stencil, int row) {
    return CoefficientSum{}.add(row % 2 == 0 ? stencil.point : stencil.average).value();
}

} // namespace afsbp::detail
