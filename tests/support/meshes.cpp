#include "support/meshes.hpp"

#include "support/states.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

std::size_t cell_at(const Mesh& mesh, double x) {
    const std::span<const double> inner_edges = mesh.stored_edges().subspan(1, mesh.cells() - 1);
    return static_cast<std::size_t>(std::ranges::upper_bound(inner_edges, x) - inner_edges.begin());
}

// Every kind of jump, the ends included.
double speed_by_cell(const Mesh& mesh, double x) {
    if (x <= mesh.x_min() || x >= mesh.x_max()) {
        return 0.1;
    }
    constexpr std::array speeds{0.9,  0.4, -0.5, -1.0, 0.6, 0.0, 0.3,
                                -0.8, 0.0, -0.2, -0.7, 0.5, 1.0};
    return speeds[cell_at(mesh, x) % speeds.size()];
}

// It is 1/2 on every edge and negative in the middle of every cell.
double reversing_speed(const Mesh& mesh, double x) {
    const std::size_t cell = cell_at(mesh, x);
    const double part = (x - mesh.edge(cell)) / mesh.width(cell);
    return std::abs(part - 0.5) < 0.25 ? -0.4 : 0.5;
}

} // namespace

Mesh random_mesh(std::size_t cells, Ends ends) {
    const std::vector<double> random = random_state<double>(cells, 7);
    std::vector<double> edges{-1};
    for (std::size_t cell = 0; cell < cells; ++cell) {
        edges.push_back(edges.back() + 1 + 0.75 * random[cell]);
    }
    return {edges, ends};
}

std::vector<reference::Number> edges_of(const Mesh& mesh) {
    std::vector<reference::Number> edges;
    for (std::size_t i = 0; i <= mesh.cells(); ++i) {
        // Equal cells have the width dx, however their edges round.
        edges.push_back(mesh.is_uniform()
                            ? mesh.x_min() + static_cast<reference::Number>(i) * mesh.width(0)
                            : mesh.edge(i));
    }
    return edges;
}

template <Real T> std::vector<T> random_state(const Mesh& mesh, unsigned seed) {
    std::vector<T> u = random_state<T>(mesh.cells() + 1, seed);
    u.resize(mesh.size());
    return u;
}

template std::vector<double> random_state(const Mesh&, unsigned);
template std::vector<float> random_state(const Mesh&, unsigned);

std::vector<TransportCase> transport_cases(std::size_t cells) {
    std::vector<TransportCase> cases;
    for (const Ends ends : {Ends::periodic, Ends::open}) {
        const bool open = ends == Ends::open;
        const Function inflow = [](double t) { return std::cos(0.7 * t + 0.2); };
        const auto add = [&](const std::string& name, const Mesh& mesh, const AnyFunction& speed) {
            for (const bool upwind : {true, false}) {
                cases.push_back({name + (open ? ", open, " : ", periodic, ") +
                                     (upwind ? "upwind, " : "central, ") + std::to_string(cells) +
                                     " cells",
                                 Transport(mesh, speed, upwind ? Scheme::upwind : Scheme::central,
                                           open ? AnyFunction(inflow) : AnyFunction(0)),
                                 {edges_of(mesh), open, [speed](double x) { return speed.at(x); },
                                  upwind, inflow}});
            }
        };
        const Mesh mesh = random_mesh(cells, ends);
        const auto part = [length = mesh.length()](double x) { return (x + 1) / length; };
        const auto wave = [part](double x) {
            return std::sin(4 * std::numbers::pi * part(x) + 0.4);
        };
        add("rightward", mesh, [wave](double x) { return 0.7 + 0.3 * wave(x); });
        add("leftward", mesh, [wave](double x) { return -0.7 + 0.3 * wave(x); });
        add("changing", mesh, [wave](double x) { return 0.1 + 0.8 * wave(x); });
        add("still at the ends", mesh, [part](double x) { return 4 * part(x) * (1 - part(x)); });
        add("reversed within the cells", mesh,
            [mesh](double x) { return reversing_speed(mesh, x); });
        add("jumping on the edges", mesh, [mesh](double x) { return speed_by_cell(mesh, x); });
        if (open) {
            add("entering at both ends", mesh, [part](double x) { return 0.45 - part(x); });
        }
        const Mesh equal(Grid(-1.0, 0.75 * static_cast<double>(cells) - 1, cells), ends);
        add("constant", equal, 0.9);
        add("constant and leftward", equal, -0.9);
    }
    return cases;
}

} // namespace afsbp::test
