#include "simulation/initial_state.hpp"

#include "flags/groups.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::cli {
namespace {

std::optional<Expression> read_formula(const Arguments& arguments) {
    if (arguments.has("input")) {
        return std::nullopt;
    }
    const std::string text = arguments.text("initial").value_or("exp(sin(x))");
    return arguments.blame("initial", [&] { return Expression(text, "x"); });
}

// Without values, for a formula.
State read_grid_and_values(const Arguments& arguments) {
    const auto path = arguments.text("input");
    if (!path) {
        const std::size_t value_size =
            read_single_precision(arguments) ? sizeof(float) : sizeof(double);
        return {read_grid(arguments, 2 * value_size), {}};
    }
    const auto cells = arguments.count("cells", 1);
    State state = read_state(*path, read_domain(arguments));
    if (cells && static_cast<std::size_t>(*cells) != state.grid.cells()) {
        reject("{} is {}, but {} has {}", arguments.origin("cells"), *cells, *path,
               counted(state.grid.cells(), "cell"));
    }
    return state;
}

template <Real T> void require_finite(const Grid& grid, const Vector<T>& u) {
    const T* bad = std::find_if(u.begin(), u.end(), [](T value) { return !std::isfinite(value); });
    if (bad != u.end()) {
        const auto index = static_cast<std::size_t>(bad - u.begin());
        reject("the initial state is not finite{} {} x = {}",
               std::same_as<T, float> ? " as a float" : "",
               index % 2 == 0 ? "at" : "in the cell from", grid.edge(index / 2));
    }
}

} // namespace

FlagGroup initial_state_flags() {
    return {"Initial state",
            {{"initial", "EXPR", "A formula in x [exp(sin(x))]"},
             {"init", "average|sample", "Exact cell averages, or samples at the centres [average]"},
             {"input", "FILE", "A state with the columns x, point, average", {"initial", "init"}},
             {"precision", "double|float", "Type of the state [double]"}}};
}

bool read_single_precision(const Arguments& arguments) {
    return arguments.choice("precision", {"double", "float"}) == "float";
}

InitialState::InitialState(const Arguments& arguments)
    : formula_(read_formula(arguments)),
      sampled_(arguments.choice("init", {"average", "sample"}) == "sample"),
      origin_(arguments.text("input").value_or(arguments.origin("initial"))),
      state_(read_grid_and_values(arguments)) {}

template <Real T> Vector<T> InitialState::take(const Execution& execution) {
    Vector<T> u(grid().size(), execution);
    blame(origin_, [&] {
        if (!formula_) {
            const std::vector<double> values = std::move(state_.values);
            std::transform(values.begin(), values.end(), u.begin(),
                           [](double value) { return static_cast<T>(value); });
        } else if (sampled_) {
            sample(grid(), *formula_, std::span<T>(u), execution);
        } else {
            project(grid(), *formula_, std::span<T>(u), execution);
        }
        require_finite(grid(), u);
    });
    return u;
}

template Vector<double> InitialState::take(const Execution&);
template Vector<float> InitialState::take(const Execution&);

} // namespace afsbp::cli
