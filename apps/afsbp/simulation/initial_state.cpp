#include "simulation/initial_state.hpp"

#include "files/hdf5/state_file.hpp"
#include "flags/groups.hpp"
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
    if (arguments.has("input") && !arguments.has("initial")) {
        return std::nullopt;
    }
    const std::string text = arguments.text("initial").value_or(default_formula);
    return arguments.blame("initial", [&] { return Expression(text, "x"); });
}

std::shared_ptr<const Hdf5Reader> open_if_hdf5(const Arguments& arguments) {
    const auto path = arguments.text("input");
    return path && (is_hdf5_file(*path) || arguments.has("resume"))
               ? std::make_shared<Hdf5Reader>(*path)
               : nullptr;
}

// Every rank reads all of a table.
State read_table(const std::string& path, const std::optional<Domain>& domain) {
    constexpr std::uintmax_t most_mebibytes = 64;
    if (std::error_code error; processes().ranks() > 1) {
        if (const auto bytes = std::filesystem::file_size(path, error);
            !error && bytes > most_mebibytes << 20) {
            reject("{}: several ranks read a table only up to {} MiB; convert it with afsbp run "
                   "--input {} --steps 0 --output state.h5",
                   path, most_mebibytes, path);
        }
    }
    return read_state(path, domain);
}

// Only a table's values are read here.
State read_grid_and_values(const Arguments& arguments, const Hdf5Reader* hdf5) {
    const std::size_t cell_bytes =
        2 * (read_single_precision(arguments) ? sizeof(float) : sizeof(double));
    const auto path = arguments.text("input");
    if (!path) {
        return {read_grid(arguments, cell_bytes), {}};
    }
    const auto cells = arguments.count("cells", 1);
    const auto domain = read_domain(arguments);
    State state = hdf5 != nullptr ? State{read_hdf5_grid(*hdf5), {}} : read_table(*path, domain);
    if (cells && static_cast<std::size_t>(*cells) != state.grid.cells()) {
        reject("{} is {}, but {} has {}", arguments.origin("cells"), *cells, *path,
               counted(state.grid.cells(), "cell"));
    }
    if (domain) {
        state.grid = Grid(domain->x_min, domain->x_max, state.grid.cells());
    }
    blame(*path,
          [&] { require_memory(static_cast<std::int64_t>(state.grid.cells()), cell_bytes); });
    return state;
}

template <Real T>
void require_finite(const Subdomain& part, const Vector<T>& u, const Execution& execution) {
    // This looks at every value, and on all threads.
    if (!std::isnan(max_wave_speed(Flux::burgers(), u, execution))) {
        return;
    }
    const T* bad = std::find_if(u.begin(), u.end(), [](T value) { return !std::isfinite(value); });
    const auto index = static_cast<std::size_t>(bad - u.begin());
    reject("the initial state is not finite{} {} x = {}",
           std::same_as<T, float> ? " as a float" : "", index % 2 == 0 ? "at" : "in the cell from",
           part.grid().edge(part.first() + index / 2));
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

BatchFunction batches_of(const Expression& formula) {
    return [formula](std::span<const double> x, std::span<double> f) { formula(x, f); };
}

InitialState::InitialState(const Arguments& arguments)
    : formula_(read_formula(arguments)),
      sampled_(arguments.choice("init", {"average", "sample"}) == "sample"),
      origin_(arguments.text("input").value_or(arguments.origin("initial"))),
      hdf5_(open_if_hdf5(arguments)), state_(read_grid_and_values(arguments, hdf5_.get())) {}

template <Real T>
Vector<T> InitialState::take(const Subdomain& part, const Execution& execution,
                             QuadratureReport& quadrature) const {
    Vector<T> u(part.size(), execution);
    if (hdf5_) {
        read_hdf5_values<T>(*hdf5_, part, u);
    } else if (!formula_) {
        std::ranges::transform(std::span(state_.values).subspan(2 * part.first(), part.size()),
                               u.begin(), [](double value) { return static_cast<T>(value); });
    } else if (sampled_) {
        blame(origin_, [&] { sample(part, batches_of(*formula_), std::span<T>(u), execution); });
    } else {
        blame(origin_, [&] { project(part, batches_of(*formula_), std::span<T>(u), execution); });
        quadrature = last_quadrature();
    }
    blame(origin_, [&] { require_finite(part, u, execution); });
    return u;
}

void InitialState::release() {
    hdf5_ = nullptr;
    state_.values = std::vector<double>();
}

template Vector<double> InitialState::take(const Subdomain&, const Execution&,
                                           QuadratureReport&) const;
template Vector<float> InitialState::take(const Subdomain&, const Execution&,
                                          QuadratureReport&) const;

} // namespace afsbp::cli
