#include "simulation/initial_state.hpp"

#include "files/hdf5/state_file.hpp"
#include "flags/groups.hpp"
#include "flags/mesh.hpp"
#include "support/console.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>

namespace afsbp::cli {
namespace {

std::optional<Expression> read_formula(const Arguments& arguments) {
    const std::optional<std::string> text = read_initial_text(arguments);
    if (!text) {
        return std::nullopt;
    }
    return arguments.blame("initial", [&] { return Expression(*text, "x"); });
}

// Every rank reads all of a table.
MeshState read_table(const std::string& path, const Arguments& arguments) {
    constexpr std::uintmax_t most_mebibytes = 64;
    if (std::error_code error; processes().ranks() > 1) {
        if (const auto bytes = std::filesystem::file_size(path, error);
            !error && bytes > most_mebibytes << 20) {
            reject("{}: several ranks read a table only up to {} MiB; convert it with afsbp run "
                   "--input {} --steps 0 --output state.h5",
                   path, most_mebibytes, path);
        }
    }
    return read_state(path, read_domain(arguments), read_ends(arguments),
                      takes_edges_from_input(arguments));
}

// The flags must ask for what the file has.
Mesh read_mesh_of(const Hdf5Reader& file, const Arguments& arguments) {
    Mesh mesh = read_hdf5_mesh(file, takes_edges_from_input(arguments), read_ends(arguments));
    if (!mesh.is_uniform() && !arguments.has("mesh")) {
        reject("{} has edges of its own; give --mesh input", file.path());
    }
    if (mesh.ends() != read_ends(arguments)) {
        reject("{} {}", file.path(),
               mesh.is_open() ? "has open ends; give --inflow"
                              : "is periodic: it lacks the 'end_point' that --inflow needs");
    }
    if (mesh.is_uniform() && takes_edges_from_input(arguments) && !arguments.has("resume")) {
        warn(fmt::format("{} input: {} has no dataset 'edges', so its cells are taken as equal",
                         arguments.origin("mesh"), file.path()));
    }
    return mesh;
}

// Only a table's values are read here.
MeshState read_grid_and_values(const Arguments& arguments, const Hdf5Reader* hdf5) {
    const std::size_t cell_bytes =
        2 * (read_single_precision(arguments) ? sizeof(float) : sizeof(double));
    const auto path = arguments.text("input");
    if (!path) {
        return {read_mesh(arguments, read_grid(arguments, cell_bytes)), {}};
    }
    const bool resumes = arguments.has("resume");
    if (arguments.has("mesh") && !takes_edges_from_input(arguments) && !resumes) {
        reject("{}: the cells of {} cannot be moved; --mesh input takes its edges",
               arguments.origin("mesh"), *path);
    }
    const auto cells = arguments.count("cells", 1);
    const auto domain = read_domain(arguments);
    MeshState state = hdf5 != nullptr ? MeshState{read_mesh_of(*hdf5, arguments), {}}
                                      : read_table(*path, arguments);
    if (cells && static_cast<std::size_t>(*cells) != state.mesh.cells()) {
        reject("{} is {}, but {} has {}", arguments.origin("cells"), *cells, *path,
               counted(state.mesh.cells(), "cell"));
    }
    if (const Mesh mesh = state.mesh; domain && mesh.is_uniform()) {
        state.mesh = {Grid(domain->x_min, domain->x_max, mesh.cells()), mesh.ends()};
    } else if (domain && !resumes &&
               std::abs(domain->x_min - mesh.x_min()) + std::abs(domain->x_max - mesh.x_max()) >
                   1e-5 * mesh.length()) {
        reject("{} is from {} to {}, but the edges of {} go from {} to {}",
               arguments.origin("domain"), domain->x_min, domain->x_max, *path, mesh.x_min(),
               mesh.x_max());
    }
    blame(*path,
          [&] { require_memory(static_cast<std::int64_t>(state.mesh.cells()), cell_bytes); });
    return state;
}

template <Real T>
void require_finite(const Submesh& part, std::span<const T> u, const Execution& execution) {
    const std::optional<std::size_t> bad = first_not_finite<T>(u, execution);
    if (!bad) {
        return;
    }
    const std::size_t index = *bad;
    reject("the initial state is not finite{} {} x = {}",
           std::same_as<T, float> ? " as a float" : "", index % 2 == 0 ? "at" : "in the cell from",
           part.mesh().edge(part.first() + index / 2));
}

} // namespace

FlagGroup initial_state_flags() {
    return {"Initial state",
            {{"initial", "EXPR", "A formula in x [exp(sin(x))]"},
             {"init", "average|sample", "Exact cell averages, or samples at the centres [average]"},
             {"input",
              "FILE",
              "A state: .h5, or a table with the columns x, point, average",
              {"initial", "init"}},
             {"precision", "double|float", "Type of the state [double]"}}};
}

bool read_single_precision(const Arguments& arguments) {
    return arguments.choice("precision", {"double", "float"}) == "float";
}

bool read_sampled(const Arguments& arguments) {
    return arguments.choice("init", {"average", "sample"}) == "sample";
}

std::optional<std::string> read_initial_text(const Arguments& arguments) {
    return arguments.has("input") ? arguments.text("initial")
                                  : arguments.text("initial").value_or(default_formula);
}

std::shared_ptr<const Hdf5Reader> open_if_hdf5(const Arguments& arguments) {
    const auto path = arguments.text("input");
    return path && (is_hdf5_file(*path) || arguments.has("resume"))
               ? std::make_shared<Hdf5Reader>(*path)
               : nullptr;
}

template <Real T>
std::optional<std::size_t> first_not_finite(std::span<const T> u, const Execution& execution) {
    // This looks at every value, and on all threads.
    if (!std::isnan(max_wave_speed(Flux::burgers(), u.first(u.size() / 2 * 2), execution)) &&
        (u.empty() || std::isfinite(u.back()))) {
        return std::nullopt;
    }
    return std::ranges::find_if(u, [](T value) { return !std::isfinite(value); }) - u.begin();
}

template std::optional<std::size_t> first_not_finite(std::span<const double>, const Execution&);
template std::optional<std::size_t> first_not_finite(std::span<const float>, const Execution&);

InitialState::InitialState(const Arguments& arguments)
    : formula_(read_formula(arguments)), sampled_(read_sampled(arguments)),
      origin_(arguments.text("input").value_or(arguments.origin("initial"))),
      hdf5_(open_if_hdf5(arguments)), state_(read_grid_and_values(arguments, hdf5_.get())) {}

QuadratureReport InitialState::fill(const Submesh& part, MutableValues u,
                                    const Execution& execution) const {
    QuadratureReport quadrature;
    const auto write = [&]<class T>(std::span<T> values) {
        if (hdf5_) {
            read_hdf5_values<T>(*hdf5_, part, values);
        } else if (!formula_) {
            std::ranges::transform(std::span(state_.values).subspan(2 * part.first(), part.size()),
                                   values.begin(),
                                   [](double value) { return static_cast<T>(value); });
        } else if (sampled_) {
            blame(origin_, [&] { sample(part, batches_of(*formula_), values, execution); });
        } else {
            blame(origin_, [&] { project(part, batches_of(*formula_), values, execution); });
            quadrature = last_quadrature();
        }
        blame(origin_, [&] { require_finite<T>(part, values, execution); });
    };
    std::visit(write, u);
    return quadrature;
}

void InitialState::release() {
    hdf5_ = nullptr;
    state_.values = std::vector<double>();
}

} // namespace afsbp::cli
