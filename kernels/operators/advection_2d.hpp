// What the right-hand side, the stepper and the Fourier analysis share of Advection2D.
#pragma once

#include "domain/digest.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/operators.hpp>

#include <array>

namespace afsbp::detail {

// velocity[0]/dx and velocity[1]/dy. Throws unless they and the sum of their sizes are finite.
std::array<double, 2> cell_rates(const Advection2D& problem);

// dx D along the lines (axis 0) or dy D along the columns (axis 1) of this parity. The even ones
// run along edges.
Stencil derivative_along(const Advection2D& problem, std::size_t axis, int parity);

// Of all that the ranks must agree on, beside the grid in y.
inline Digest digest_of(const Advection2D& problem) {
    const Grid& x = problem.grid.x();
    return Digest()
        .add_all(problem.velocity)
        .add(problem.scheme, problem.variant, x.cells(), x.dx());
}

} // namespace afsbp::detail
