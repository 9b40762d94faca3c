// Samples a speed on a mesh. An edge on which c jumps gets the speed of its upwind side, since its
// point value comes from there. So each cell is also sampled just inside its edges:
//
//     |.       .    .    .       .|.
//     edge   third centre        next edge
#pragma once

#include "runtime/team.hpp"

#include <afsbp/mesh.hpp>

#include <cstddef>
#include <functional>

namespace afsbp::detail {

struct CellSpeeds {
    double left;
    // A third and two thirds of the way.
    double inner[2];
    double centre;
    double right;
};

// Calls visit(cell, speeds) for each cell of a range. Throws if a speed is not finite.
void visit_speeds(const Mesh& mesh, const AnyFunction& speed, Range cells,
                  const std::function<void(std::size_t, const CellSpeeds&)>& visit);

// Places closer than this differ only by rounding.
[[nodiscard]] double resolution_of(const Mesh& mesh);

// The speed for a place, from c just before it, at it and just after it. Unless they differ by more
// than the tolerance, that is c at it. Nothing crosses a jump to or through zero.
[[nodiscard]] double upwind_speed(double before, double at, double after, double tolerance);

} // namespace afsbp::detail
