// Each of the library's operators beside its assembled counterpart.
#pragma once

#include "reference/matrix.hpp"

#include <afsbp/afsbp.hpp>

#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace afsbp::test {

template <class Library> struct Case {
    std::string name;
    Library op;
    reference::Matrix matrix;
};

reference::Matrix assembled(const Operator& op);

/// Every named mass and several of the banded family, raw and normalised, and a custom one.
std::vector<Case<Mass>> all_masses(const Grid& grid);
/// The derivatives, their transposes, the dissipation, a custom stencil and all masses.
std::vector<Case<Operator>> all_operators(const Grid& grid);

/// One of each shape, for grids on which assembling them all would take too long.
std::vector<Case<Mass>> typical_masses(const Grid& grid);
std::vector<Case<Operator>> typical_operators(const Grid& grid);

/// How far an entry of alpha A u + beta w may be off, for |u|, |w| ≤ 1.
template <Real T>
reference::Number apply_tolerance(const reference::Matrix& matrix, double alpha, double beta) {
    // Nine taps, the scale, alpha and beta round 16 times by ε/2 at most; taking differences first
    // can double the terms.
    return 16 * std::numeric_limits<T>::epsilon() *
           (std::abs(alpha) * matrix.norm() + std::abs(beta));
}

/// How far uᵀ M v may be off, for |u|, |v| ≤ 1. It is summed in double for either type.
inline reference::Number inner_tolerance(const reference::Matrix& mass) {
    // Each of the terms is as accurate as an entry of M v; blocked sums add less than that.
    return static_cast<reference::Number>(mass.size()) * apply_tolerance<double>(mass, 1, 0);
}

} // namespace afsbp::test
