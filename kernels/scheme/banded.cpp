#include "scheme/banded.hpp"

#include "scheme/stencil_algebra.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::detail {

template <class Entry> Banded Banded::generate(int first, int last, const Entry& entry_at) {
    const auto is_zero = [&](int offset) {
        return entry_at(0, offset) == 0 && entry_at(1, offset) == 0;
    };
    while (first < 0 && is_zero(first)) {
        ++first;
    }
    while (last > 0 && is_zero(last)) {
        --last;
    }
    Banded matrix;
    matrix.first_ = first;
    matrix.entries_.clear();
    for (int offset = first; offset <= last; ++offset) {
        matrix.entries_.push_back({entry_at(0, offset), entry_at(1, offset)});
    }
    return matrix;
}

Banded::Banded(const Stencil& stencil, long double scale)
    : Banded(generate(-reach, reach,
                      [&](int row, int offset) { return scale * entry(stencil, row, offset); })) {}

Banded Banded::diagonal(long double on_points, long double on_averages) {
    return generate(0, 0, [&](int row, int) { return row == 0 ? on_points : on_averages; });
}

Banded Banded::forward_difference() {
    return generate(0, 1, [](int, int offset) { return offset == 0 ? -1.0L : 1.0L; });
}

long double Banded::at(int row, int offset) const {
    return offset < first() || offset > last()
               ? 0
               : entries_[static_cast<std::size_t>(offset - first_)][row % 2 == 0 ? 0 : 1];
}

double Banded::largest_entry() const {
    long double largest = 0;
    for (const auto& [point, average] : entries_) {
        largest = std::max({largest, std::abs(point), std::abs(average)});
    }
    return static_cast<double>(largest);
}

long double Banded::row_sum(int row) const {
    CoefficientSum sum;
    for (int offset = first(); offset <= last(); ++offset) {
        sum.add(at(row, offset));
    }
    return sum.value();
}

// Summation by parts: a difference is weighted by all entries beyond it.
Banded Banded::on_differences() const {
    return generate(first(), last(), [&](int row, int offset) {
        long double sum = 0;
        for (int beyond = first(); beyond <= offset && offset < 0; ++beyond) {
            sum -= at(row, beyond);
        }
        for (int beyond = last(); beyond > offset && offset >= 0; --beyond) {
            sum += at(row, beyond);
        }
        return sum;
    });
}

Banded Banded::transposed() const {
    return generate(-last(), -first(),
                    [&](int row, int offset) { return at(row + offset, -offset); });
}

Banded operator+(const Banded& a, const Banded& b) {
    return Banded::generate(
        std::min(a.first(), b.first()), std::max(a.last(), b.last()),
        [&](int row, int offset) { return a.at(row, offset) + b.at(row, offset); });
}

Banded operator*(const Banded& a, const Banded& b) {
    return Banded::generate(a.first() + b.first(), a.last() + b.last(), [&](int row, int offset) {
        long double sum = 0;
        for (int via = a.first(); via <= a.last(); ++via) {
            sum += a.at(row, via) * b.at(row + via, offset - via);
        }
        return sum;
    });
}

Banded operator*(long double factor, const Banded& a) {
    return Banded::diagonal(factor, factor) * a;
}

} // namespace afsbp::detail
