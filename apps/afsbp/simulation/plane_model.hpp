#pragma once

#include "flags/arguments.hpp"
#include "simulation/model.hpp"

namespace afsbp::cli {

/// Advection in two dimensions, for flags of which is_two_dimensional says so.
[[nodiscard]] std::shared_ptr<Model> read_plane_model(const Arguments& arguments);

} // namespace afsbp::cli
