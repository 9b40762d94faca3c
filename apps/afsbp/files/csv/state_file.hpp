// States as tables with a row for each cell: x,point,average. An open end has a row without an
// average.
#pragma once

#include "files/output_file.hpp"

#include <afsbp/grid.hpp>
#include <afsbp/mesh.hpp>
#include <afsbp/vector.hpp>

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace afsbp::cli {

struct Domain {
    double x_min;
    double x_max;
};

struct MeshState {
    Mesh mesh;
    std::vector<double> values;
};

/// Reads a state in any of the forms that docs/files.md lists, in linear time. Without
/// `domain`, x gives the grid. If it gives uneven edges, a periodic mesh takes its right end from
/// `domain`. Rejects a file that it cannot trust, naming the line and the cause.
[[nodiscard]] MeshState read_state(const std::string& path, const std::optional<Domain>& domain,
                                   Ends ends = Ends::periodic, bool x_gives_edges = false);

/// Collective: u is this rank's part.
template <Real T> void write_state(const OutputPath& path, const Mesh& mesh, std::span<const T> u);

} // namespace afsbp::cli
