// Grids and states to test on.
#pragma once

#include "reference/operators.hpp"

#include <afsbp/afsbp.hpp>

#include <span>
#include <vector>

namespace afsbp::test {

/// [0, 2π], the paper's interval.
Grid circle(std::size_t cells);
/// A grid on which a forgotten offset or factor dx shows.
Grid skewed_grid(std::size_t cells);
reference::Mesh mesh_of(const Grid& grid);

/// exp(sin x), the paper's initial state.
double wave(double x);

/// Uniform in [-1, 1], with every bit of T in use, and the same on every platform.
template <Real T> std::vector<T> random_state(std::size_t cells, unsigned seed = 1);
/// Noise, with stretches of a sine, where a limiter's bounds widen.
template <Real T> std::vector<T> partly_smooth_state(std::size_t cells);
/// 1 on the second quarter of the cells, else 0.
template <Real T> std::vector<T> box_state(std::size_t cells);

reference::State widen(std::span<const double> u);
reference::State widen(std::span<const float> u);

/// A copy of some values, `offset` entries past a cache line's start, with marked NaNs on either
/// side: a stray write changes them, and a stray read spoils the result.
template <Real T> class Guarded {
public:
    Guarded(std::span<const T> values, std::size_t offset);
    /// All NaN: for an output that must be written whole and not be read.
    Guarded(std::size_t size, std::size_t offset);
    Guarded(const Guarded&) = delete;
    Guarded& operator=(const Guarded&) = delete;

    [[nodiscard]] std::span<T> span() const { return values_; }
    [[nodiscard]] bool guards_intact() const;

private:
    std::vector<T> storage_;
    std::span<T> values_;
};

} // namespace afsbp::test
