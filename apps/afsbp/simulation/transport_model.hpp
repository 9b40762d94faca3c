#pragma once

#include "flags/arguments.hpp"
#include "simulation/model.hpp"

namespace afsbp::cli {

/// Transport on a mesh, for flags of which flag_for_mesh finds one.
[[nodiscard]] std::shared_ptr<Model> read_transport_model(const Arguments& arguments);

} // namespace afsbp::cli
