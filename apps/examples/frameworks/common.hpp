// What the examples solve, and how they hold their result against the library's own integrator.
#pragma once

#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <numbers>
#include <span>

inline double wave(double x) {
    return std::exp(std::sin(x));
}

inline const afsbp::Grid grid{0.0, 2 * std::numbers::pi, 64};

/// The wave after some plain steps of the classical method.
template <class Problem>
afsbp::Vector<double> own_result(const Problem& problem, double dt, int steps) {
    afsbp::Vector<double> u = afsbp::project(grid, wave);
    afsbp::Integrator<double>{problem, afsbp::rk4(), {.dt = dt, .relax = false}}.steps(u, steps);
    return u;
}

inline bool report(const char* what, double value, double bound) {
    std::printf("%s: %.3e (at most %.1e)\n", what, value, bound);
    return value <= bound;
}

inline double distance(std::span<const double> a, std::span<const double> b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return std::sqrt(grid.dx() * sum);
}
