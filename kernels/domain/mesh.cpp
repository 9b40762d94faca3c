#include "runtime/checks.hpp"

#include <afsbp/mesh.hpp>
#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

Grid grid_around(std::span<const double> edges) {
    if (edges.size() < 2) {
        reject("a mesh needs two edges or more, not ", edges.size());
    }
    for (std::size_t i = 0; i < edges.size(); ++i) {
        if (!std::isfinite(edges[i])) {
            reject("the edges must be finite, but edge ", i, " is ", edges[i]);
        }
        if (i > 0 && edges[i] <= edges[i - 1]) {
            reject("the edges must rise, but edge ", i, " is ", edges[i], " after ", edges[i - 1]);
        }
        if (i > 0 && !std::isnormal(edges[i] - edges[i - 1])) {
            reject("cell ", i - 1, " has a width of ", edges[i] - edges[i - 1],
                   ", which is out of range");
        }
    }
    return {edges.front(), edges.back(), edges.size() - 1};
}

} // namespace

Mesh::Mesh(std::span<const double> edges, Ends ends)
    : grid_(grid_around(edges)), ends_(ends),
      edges_(std::make_shared<Vector<double>>(edges, Execution{.threads = 1})) {}

bool Mesh::operator==(const Mesh& other) const noexcept {
    return grid_ == other.grid_ && ends_ == other.ends_ &&
           (edges_ == other.edges_ || std::ranges::equal(stored_edges(), other.stored_edges()));
}

Submesh::Submesh(Mesh mesh, std::size_t first, std::size_t cells)
    : mesh_(std::move(mesh)), first_(first), cells_(Subdomain(mesh_.grid(), first, cells).cells()) {
}

AnyFunction::AnyFunction(double constant)
    : batches_([constant](std::span<const double>, std::span<double> f) {
          std::ranges::fill(f, constant);
      }),
      constant_(constant) {}

BatchFunction AnyFunction::in_batches(Function f) {
    require_function(f);
    return [f = std::move(f)](std::span<const double> x, std::span<double> values) {
        std::ranges::transform(x, values.begin(), std::cref(f));
    };
}

BatchFunction AnyFunction::unless_empty(BatchFunction f) {
    require_function(f);
    return f;
}

double AnyFunction::at(double x) const {
    double f = 0;
    batches_({&x, 1}, {&f, 1});
    return f;
}

} // namespace afsbp
