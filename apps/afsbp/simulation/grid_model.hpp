#pragma once

#include "flags/arguments.hpp"
#include "simulation/model.hpp"

namespace afsbp::cli {

/// Advection, a stencil or a nonlinear law, on a periodic grid.
[[nodiscard]] std::shared_ptr<Model> read_grid_model(const Arguments& arguments);

} // namespace afsbp::cli
