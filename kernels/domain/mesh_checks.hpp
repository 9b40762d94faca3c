// Checks that arrays fit their mesh. They are inline for the MPI library, as in size_checks.hpp.
#pragma once

#include "runtime/checks.hpp"

#include <afsbp/mesh.hpp>

namespace afsbp::detail {

inline void require_mesh_size(const char* name, std::size_t size, const Submesh& part,
                              std::size_t fields = 1) {
    if (size != fields * part.size()) {
        reject(name, " has ", size, " values, but ",
               part.cells() < part.mesh().cells() ? "a submesh"
               : part.mesh().is_open()            ? "an open mesh"
                                                  : "a periodic mesh",
               " of ", part.cells(), " cells needs ", fields * part.size(),
               fields > 1 ? " for " + to_text(fields) + " fields" : "");
    }
}

} // namespace afsbp::detail
