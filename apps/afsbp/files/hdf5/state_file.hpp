// States as HDF5 files, in the format of docs/files.md. Each rank reads and writes its own cells.
#pragma once

#include "files/hdf5/file.hpp"
#include "files/output_file.hpp"

#include <afsbp/grid_2d.hpp>
#include <afsbp/mesh.hpp>
#include <afsbp/subdomain.hpp>

#include <functional>

namespace afsbp::cli {

/// Rejects a path that HDF5 cannot be written to.
void require_file_for_hdf5(const OutputPath& path);

/// What a file holds beside its state. The root calls `write`.
struct Hdf5Extras {
    std::function<void(Hdf5Writer&)> write{};
    std::int64_t format_version = 1;
};

/// Collective.
template <Real T>
void write_hdf5_state(const OutputPath& path, const Subdomain& part, std::span<const T> u,
                      double time, const Hdf5Extras& extras = {});

/// The same with the edges, unless the mesh is uniform, and the end point, if it is open.
template <Real T>
void write_hdf5_state(const OutputPath& path, const Submesh& part, std::span<const T> u,
                      double time, const Hdf5Extras& extras = {});

/// The same in two dimensions.
template <Real T>
void write_hdf5_state(const OutputPath& path, const Slab& part, std::span<const T> u, double time,
                      const Hdf5Extras& extras = {});

/// Rejects a file that is no state, or of a later format.
[[nodiscard]] Grid read_hdf5_grid(const Hdf5Reader& file);
[[nodiscard]] bool is_hdf5_plane(const Hdf5Reader& file);
[[nodiscard]] Grid2D read_hdf5_plane(const Hdf5Reader& file);

/// The mesh that the file has. In format 1 the names `edges` and `end_point` are the user's own,
/// and count only if they are asked for.
[[nodiscard]] Mesh read_hdf5_mesh(const Hdf5Reader& file, bool asks_for_edges, Ends ends_asked_for);

template <Real T>
void read_hdf5_values(const Hdf5Reader& file, const Submesh& part, std::span<T> u);

} // namespace afsbp::cli
