// The pictures of a run.
#pragma once

#include "plots/figure.hpp"
#include "simulation/history.hpp"

#include <afsbp/mesh.hpp>
#include <afsbp/projection.hpp>

#include <optional>
#include <span>
#include <string>

namespace afsbp::cli {

/// A limiter bounds the values, but not the parabolas through them.
enum class Drawing { parabolas, values };

/// Axes for the change of energy over time.
[[nodiscard]] Panel energy_panel(std::string title, std::vector<Series> series,
                                 double start_time = 0);

/// One run's change of energy, on a logarithmic axis if it blew up, beside what the ends account
/// for.
[[nodiscard]] Panel energy_panel(std::string title, const History& history, double start_time);

/// Collective. For the root, the reconstruction of u, beside `exact` unless that is empty.
template <Real T>
[[nodiscard]] Panel solution_panel(const Mesh& mesh, std::span<const T> u, double time,
                                   const std::optional<BatchFunction>& exact,
                                   Drawing drawing = Drawing::parabolas);

} // namespace afsbp::cli
