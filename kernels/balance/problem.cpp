// What a BalanceLaw checks and keeps.
#include "balance/coefficients.hpp"

#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

void require_dimensions_of(const char* name, int dimensions, const Box& box) {
    if (dimensions != 0 && dimensions != box.dimensions()) {
        reject(name, " is for ", dimensions == 1 ? "one dimension" : "two dimensions",
               ", but the box has ", box.dimensions());
    }
}

void require_side(const BalanceLaw& problem, const Boundary& side) {
    using enum Boundary::Kind;
    const Equation& equation = problem.equation();
    if (side.kind() == wall && !equation.traits().odd_fields) {
        reject("a wall needs an equation that says which of its fields are odd");
    }
    if (side.kind() == given) {
        require_function(side.exterior());
        require_dimensions_of("an exterior state", side.exterior().dimensions(), problem.box());
        if (side.exterior().size() != equation.fields()) {
            reject("an exterior state has ", side.exterior().size(),
                   " values, but the equation has ", equation.fields(), " fields");
        }
    }
    if ((side.kind() == outflow || side.kind() == given) && problem.scheme() == Scheme::central &&
        equation.fields() > 1 && !equation.functions<double>().absolute_jacobian) {
        reject("at an open side the central scheme grows, unless the equation gives its "
               "absolute_jacobian: use the upwind scheme");
    }
}

} // namespace

BalanceLaw::BalanceLaw(Equation equation, Box box, Scheme scheme, std::optional<Limiter> limiter)
    : equation_(std::move(equation)), box_(std::move(box)), scheme_(scheme), limiter_(limiter),
      coefficients_(std::make_shared<CoefficientTables>()) {
    require_dimensions_of("the equation", equation_.traits().dimensions, box_);
    require_dimensions_of("the function for the coefficients",
                          equation_.traits().coefficients.dimensions(), box_);
    if (box_.size() > std::numeric_limits<Index>::max() / sizeof(double) / equation_.fields()) {
        reject("a state of ", equation_.fields(), " fields on this box is too large");
    }
    for (int axis = 0; axis < box_.dimensions(); ++axis) {
        require_side(*this, box_.side(axis, false));
        require_side(*this, box_.side(axis, true));
    }
    if (limiter && scheme != Scheme::upwind) {
        reject("the limiter needs the upwind scheme");
    }
    if (limiter && !(limiter->lower < limiter->upper)) {
        reject("the limiter's lower bound must be below its upper one, but they are ",
               limiter->lower, " and ", limiter->upper);
    }
}

template <class T>
std::shared_ptr<const CoefficientTables::Table<T>> CoefficientTables::of(const BalanceLaw& problem,
                                                                         Columns points) {
    const FieldFunction& f = problem.equation().traits().coefficients;
    if (!f) {
        return nullptr;
    }
    const Box& box = problem.box();
    const bool is_plane = box.dimensions() == 2;
    PartValues<T> shape{.first = 2 * points.first,
                        .nodes = 2 * (points.last - points.first) + 1,
                        .line = is_plane ? static_cast<Index>(box.extent(0)) : 1};
    CoefficientTables& tables = *problem.coefficients_;
    auto& kept = std::get<std::shared_ptr<const Table<T>>>(tables.tables_);
    if (const std::scoped_lock lock(tables.mutex_);
        kept && kept->values.first <= shape.first &&
        kept->values.first + kept->values.nodes >= shape.first + shape.nodes) {
        return kept;
    }

    constexpr std::size_t batch = 4096;
    const auto size = static_cast<std::size_t>(shape.nodes * shape.line);
    auto table = std::make_shared<Table<T>>(Table<T>{Vector<T>(f.size() * size), shape});
    table->values.own = table->storage.data();
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> values;
    for (std::size_t first = 0; first < size; first += batch) {
        const std::size_t count = std::min(batch, size - first);
        x.resize(count);
        y.resize(is_plane ? count : 0);
        values.resize(f.size() * count);
        for (std::size_t i = 0; i < count; ++i) {
            const auto n = static_cast<Index>(first + i);
            x[i] = place_of_node(box, 0, is_plane ? n % shape.line : shape.first + n);
            if (is_plane) {
                y[i] = place_of_node(box, 1, shape.first + n / shape.line);
            }
        }
        f(0, x, y, values);
        for (std::size_t n = 0; n < values.size(); ++n) {
            if (!std::isfinite(static_cast<T>(values[n]))) {
                reject("coefficient ", n / count, " is ", values[n], " at x = ", x[n % count],
                       is_plane ? ", y = " + to_text(y[n % count]) : "");
            }
            table->storage[n / count * size + first + n % count] = static_cast<T>(values[n]);
        }
    }
    const std::scoped_lock lock(tables.mutex_);
    return kept = table;
}

template std::shared_ptr<const CoefficientTables::Table<double>>
CoefficientTables::of(const BalanceLaw&, Columns);
template std::shared_ptr<const CoefficientTables::Table<float>>
CoefficientTables::of(const BalanceLaw&, Columns);

} // namespace afsbp
