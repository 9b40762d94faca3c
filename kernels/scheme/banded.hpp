// Matrices like a Stencil but of any width, in long double: its products and powers.
#pragma once

#include <afsbp/operators.hpp>

#include <array>
#include <vector>

namespace afsbp::detail {

// Even rows are points and odd rows averages.
class Banded {
public:
    // Zero.
    Banded() = default;
    explicit Banded(const Stencil& stencil, long double scale = 1);
    static Banded diagonal(long double on_points, long double on_averages);
    // Δ, with (Δ u)_i = u_{i+1} - u_i.
    static Banded forward_difference();

    // The entry `offset` places right of the diagonal.
    [[nodiscard]] long double at(int row, int offset) const;
    // The offsets between which all entries lie. They include 0.
    [[nodiscard]] int first() const { return first_; }
    [[nodiscard]] int last() const { return first_ + static_cast<int>(entries_.size()) - 1; }
    [[nodiscard]] double largest_entry() const;

    // Zero where the rounding of a stencil's entries can account for it.
    [[nodiscard]] long double row_sum(int row) const;
    // The C for which this is C Δ plus the row sums on the diagonal.
    [[nodiscard]] Banded on_differences() const;
    [[nodiscard]] Banded transposed() const;

    friend Banded operator+(const Banded& a, const Banded& b);
    friend Banded operator*(const Banded& a, const Banded& b);
    friend Banded operator*(long double factor, const Banded& a);

private:
    // From entry_at(row, offset), without the zeros at either end.
    template <class Entry> static Banded generate(int first, int last, const Entry& entry_at);

    int first_ = 0;
    std::vector<std::array<long double, 2>> entries_{{0, 0}};
};

} // namespace afsbp::detail
