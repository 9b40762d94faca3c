// Conservation laws beside their counterparts in the reference.
#pragma once

#include "reference/conservation_law.hpp"

#include <afsbp/afsbp.hpp>

#include <string>
#include <vector>

namespace afsbp::test {

struct LawCase {
    std::string name;
    ConservationLaw law;
    reference::Law reference;
};

/// u³/3 - u/4 as a callback. Its wave speed changes sign twice between -1 and 1.
Flux cubic_flux();

/// 4u²/(4u² + (1 - u)²), which is convex and then concave between 0 and 1.
Flux buckley_leverett();

/// Burgers' flux and the cubic one, with both schemes. |f'| and |f''|/2 are at most 1 for |u| ≤ 1.
std::vector<LawCase> all_laws(const Grid& grid);

/// Both fluxes with a limiter: without bounds, and with [-1, 1].
std::vector<LawCase> limited_laws(const Grid& grid);

} // namespace afsbp::test
