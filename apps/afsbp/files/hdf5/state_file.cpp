#include "files/hdf5/state_file.hpp"

#include "support/error.hpp"
#include "support/process_group.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>

namespace afsbp::cli {
namespace {

constexpr std::int64_t latest_format = 3;

void write_bytes_at(const std::string& path, std::uint64_t offset, std::span<const std::byte> bytes,
                    const std::string& name) {
    Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    bool good = static_cast<bool>(file);
    while (good && !bytes.empty()) {
        const ssize_t written =
            pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
        good = written >= 0 || errno == EINTR;
        const auto count = static_cast<std::size_t>(std::max<ssize_t>(written, 0));
        offset += count;
        bytes = bytes.subspan(count);
    }
    if (!good || (fsync(file.get()) != 0 && errno != EINVAL) || !file.close()) {
        const int error = errno;
        throw std::system_error(error, std::generic_category(), "cannot write " + name);
    }
}

// The root lays the file out, and all ranks then fill in their bytes. That needs no parallel
// HDF5.
template <Real T>
void write_state_rows(const OutputPath& path, const Grid& x, Hdf5Reader::Shape shape,
                      std::size_t first_row, std::span<const T> u, double time,
                      const Hdf5Extras& extras) {
    std::optional<OutputFile> output;
    std::uint64_t offset = 0;
    if (processes().is_root()) {
        path.remove_stale_partial(); // release 0.1.0 wrote HDF5 under that name
        Hdf5Writer file(output.emplace(path).temporary_name(), path.name());
        file.attribute("format_version", extras.format_version);
        file.attribute("x_min", x.x_min());
        file.attribute("x_max", x.x_max());
        file.attribute("time", time);
        if (extras.write) {
            extras.write(file);
        }
        offset = file.reserve<T>("state", shape.rows, shape.columns);
        file.close();
    }
    const std::string temporary = processes().broadcast(output ? output->temporary_name() : "");
    offset = static_cast<std::uint64_t>(processes().max(static_cast<double>(offset)));
    write_bytes_at(temporary, offset + shape.columns * first_row * sizeof(T), std::as_bytes(u),
                   path.name());
    processes().propagate_failure();
    if (output) {
        output->commit();
    }
}

std::int64_t read_format(const Hdf5Reader& file) {
    const auto version = file.attribute<std::int64_t>("format_version");
    if (version < 1 || version > latest_format) {
        reject("{}: 'format_version' is {}, but this afsbp reads only up to {}{}", file.path(),
               version, latest_format, version < 1 ? "" : "; the file needs a newer one");
    }
    return version;
}

Grid read_side(const Hdf5Reader& file, const std::string& axis, std::size_t cells) {
    const auto low = file.attribute<double>(axis + "_min");
    const auto high = file.attribute<double>(axis + "_max");
    return blame(file.path() + (axis == "x" ? "" : ": in " + axis),
                 [&] { return Grid(low, high, cells); });
}

// Edges that were summed from widths, or stored as floats, miss the ends by rounding.
std::vector<double> read_edges(const Hdf5Reader& file, const Grid& grid) {
    std::vector<double> edges = file.list("edges", grid.cells() + 1);
    const double rounding = 1e-5 * (grid.x_max() - grid.x_min()) +
                            0x1p-22 * std::max(std::abs(grid.x_min()), std::abs(grid.x_max()));
    const auto meets = [&](double end, double edge, double neighbour) {
        const double miss = std::abs(edge - end);
        return miss == 0 || (miss <= rounding && miss <= std::abs(neighbour - edge) / 10);
    };
    if (!meets(grid.x_min(), edges.front(), edges[1]) ||
        !meets(grid.x_max(), edges.back(), edges[grid.cells() - 1])) {
        reject("{}: 'edges' go from {} to {}, and not from x_min to x_max, which are {} and {}",
               file.path(), edges.front(), edges.back(), grid.x_min(), grid.x_max());
    }
    edges.front() = grid.x_min();
    edges.back() = grid.x_max();
    return edges;
}

} // namespace

void require_file_for_hdf5(const OutputPath& path) {
    if (processes().is_root() && !path.is_file()) {
        reject("{} is a pipe or a device, and HDF5 needs a regular file", path.name());
    }
}

template <Real T>
void write_hdf5_state(const OutputPath& path, const Subdomain& part, std::span<const T> u,
                      double time, const Hdf5Extras& extras) {
    write_state_rows(path, part.grid(), {part.grid().cells(), 2}, part.first(), u, time, extras);
}

template <Real T>
void write_hdf5_state(const OutputPath& path, const Slab& part, std::span<const T> u, double time,
                      const Hdf5Extras& extras) {
    const Grid2D& grid = part.grid();
    const auto add_y = [&](Hdf5Writer& file) {
        file.attribute("y_min", grid.y().x_min());
        file.attribute("y_max", grid.y().x_max());
        if (extras.write) {
            extras.write(file);
        }
    };
    write_state_rows(path, grid.x(), {grid.y().size(), grid.x().size()}, 2 * part.rows().first(), u,
                     time, {add_y, std::max<std::int64_t>(extras.format_version, 2)});
}

template <Real T>
void write_hdf5_state(const OutputPath& path, const Submesh& part, std::span<const T> u,
                      double time, const Hdf5Extras& extras) {
    const Mesh& mesh = part.mesh();
    const double end_point = processes().end_point(u);
    const auto add_mesh = [&](Hdf5Writer& file) {
        if (!mesh.is_uniform()) {
            file.table("edges", mesh.stored_edges(), 0);
        }
        if (mesh.is_open()) {
            file.attribute("end_point", end_point);
        }
        if (extras.write) {
            extras.write(file);
        }
    };
    const std::int64_t format = mesh.is_uniform() && !mesh.is_open() ? 1 : 2;
    write_hdf5_state(path, Subdomain(mesh.grid(), part.first(), part.cells()),
                     u.first(2 * part.cells()), time,
                     {add_mesh, std::max(extras.format_version, format)});
}

Grid read_hdf5_grid(const Hdf5Reader& file) {
    (void)read_format(file);
    const auto [rows, columns] = file.shape("state");
    if (columns != 2) {
        reject("{}: 'state' is {} by {}, but needs a row for each cell, with its point and its "
               "average; in two dimensions it needs 'format_version' 2, 'y_min' and 'y_max'",
               file.path(), rows, columns);
    }
    return read_side(file, "x", rows);
}

// In format 1 these names are the user's own.
bool is_hdf5_plane(const Hdf5Reader& file) {
    return read_format(file) > 1 &&
           std::ranges::any_of(file.attributes_of("/"), [](const std::string& name) {
               return name == "y_min" || name == "y_max";
           });
}

Grid2D read_hdf5_plane(const Hdf5Reader& file) {
    const auto [rows, columns] = file.shape("state");
    if (rows % 2 != 0 || columns % 2 != 0) {
        reject("{}: 'state' is {} by {}, but in two dimensions needs two rows and two columns for "
               "each cell",
               file.path(), rows, columns);
    }
    const Grid x = read_side(file, "x", columns / 2);
    const Grid y = read_side(file, "y", rows / 2);
    return blame(file.path(), [&] { return Grid2D(x, y); });
}

Mesh read_hdf5_mesh(const Hdf5Reader& file, bool asks_for_edges, Ends ends_asked_for) {
    const Grid grid = read_hdf5_grid(file);
    const bool owns_names = read_format(file) > 1;
    const bool is_open = (owns_names || ends_asked_for == Ends::open) &&
                         std::ranges::count(file.attributes_of("/"), "end_point") > 0;
    const Ends ends = is_open ? Ends::open : Ends::periodic;
    if (!(owns_names || asks_for_edges) || !file.has_group("edges")) {
        return {grid, ends};
    }
    const std::vector<double> edges = read_edges(file, grid);
    return blame(file.path(), [&] { return Mesh(edges, ends); });
}

template <Real T>
void read_hdf5_values(const Hdf5Reader& file, const Submesh& part, std::span<T> u) {
    file.read("state", part.first(), u.first(2 * part.cells()));
    if (part.has_end_point()) {
        u.back() = static_cast<T>(file.attribute<double>("end_point"));
    }
}

template void write_hdf5_state(const OutputPath&, const Subdomain&, std::span<const double>, double,
                               const Hdf5Extras&);
template void write_hdf5_state(const OutputPath&, const Subdomain&, std::span<const float>, double,
                               const Hdf5Extras&);
template void write_hdf5_state(const OutputPath&, const Submesh&, std::span<const double>, double,
                               const Hdf5Extras&);
template void write_hdf5_state(const OutputPath&, const Submesh&, std::span<const float>, double,
                               const Hdf5Extras&);
template void write_hdf5_state(const OutputPath&, const Slab&, std::span<const double>, double,
                               const Hdf5Extras&);
template void write_hdf5_state(const OutputPath&, const Slab&, std::span<const float>, double,
                               const Hdf5Extras&);
template void read_hdf5_values(const Hdf5Reader&, const Submesh&, std::span<double>);
template void read_hdf5_values(const Hdf5Reader&, const Submesh&, std::span<float>);

} // namespace afsbp::cli
