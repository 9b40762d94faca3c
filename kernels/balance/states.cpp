// From functions to the states of a balance law, and back.
#include "balance/part.hpp"
#include "projection/parabola.hpp"
#include "runtime/tuning.hpp"

#include <vector>

namespace afsbp {
namespace {

using namespace detail;

// Along one axis, the places on either side of some cells' nodes.
std::vector<double> places_beside_nodes(const Box& box, int axis, Range cells) {
    const Grid& grid = box.grid(axis);
    const double offset = 1e-6 * grid.dx();
    std::vector<double> places;
    for (auto node = static_cast<Index>(2 * cells.begin); std::cmp_less_equal(node, 2 * cells.end);
         ++node) {
        const double x = place_of_node(box, axis, node);
        const bool is_last = std::cmp_equal(node, grid.size());
        if (node != 0 && !is_last) {
            places.insert(places.end(), {x - offset, x + offset});
        } else if (box.is_periodic(axis)) {
            places.insert(places.end(), {grid.x_max() - offset, grid.x_min() + offset});
        } else {
            places.insert(places.end(), 2, is_last ? x - offset : x + offset);
        }
    }
    return places;
}

// The values of a rectangle of cells, with the points on all its sides.
class InitialBlock {
public:
    InitialBlock(const BalanceLaw& problem, const FieldFunction& f, double t,
                 std::array<Range, 2> cells)
        : problem_(problem), cells_(cells),
          is_plane_(problem.box().dimensions() == 2), nodes_{2 * cells[0].size() + 1,
                                                             is_plane_ ? 2 * cells[1].size() + 1
                                                                       : 1},
          values_(f.size() * nodes_[0] * nodes_[1]) {
        evaluate(f, t);
        for (std::size_t axis = 0; axis < (is_plane_ ? 2U : 1U); ++axis) {
            hold_walls(axis);
        }
        // The mean of both orders keeps a symmetry about the diagonal.
        const std::vector<double> y_first = averaged(0, averaged(1, values_));
        values_ = averaged(1, averaged(0, values_));
        std::ranges::transform(values_, y_first, values_.begin(),
                               [](double a, double b) { return a / 2 + b / 2; });
    }

    // Into a state that begins at the cell `first` of the last axis.
    template <class T> void write(std::size_t first, std::span<T> u) const {
        const Box& box = problem_.box();
        const std::size_t size = u.size() / problem_.equation().fields();
        const auto is_own = [&](std::size_t axis, std::size_t node) {
            const int along = static_cast<int>(axis);
            return node + 1 < nodes_[axis] ||
                   (!box.is_periodic(along) && cells_[axis].end == box.grid(along).cells());
        };
        for_each_node([&](std::size_t n, std::array<std::size_t, 2> node) {
            if (is_own(0, node[0]) && (!is_plane_ || is_own(1, node[1]))) {
                const std::size_t column = 2 * cells_[0].begin + node[0];
                const std::size_t i =
                    is_plane_ ? (2 * (cells_[1].begin - first) + node[1]) * box.extent(0) + column
                              : column - 2 * first;
                u[n / (nodes_[0] * nodes_[1]) * size + i] = static_cast<T>(values_[n]);
            }
        });
    }

private:
    // Of all fields.
    template <class Visit> void for_each_node(const Visit& visit) const {
        for (std::size_t n = 0; n < values_.size();) {
            for (std::size_t j = 0; j < nodes_[1]; ++j) {
                for (std::size_t i = 0; i < nodes_[0]; ++i) {
                    visit(n++, std::array{i, j});
                }
            }
        }
    }

    // By Simpson's rule.
    [[nodiscard]] std::vector<double> averaged(std::size_t axis, std::vector<double> v) const {
        const std::size_t step = axis == 0 ? 1 : nodes_[0];
        for_each_node([&](std::size_t n, std::array<std::size_t, 2> node) {
            if (node[axis] % 2 != 0) {
                v[n] += ((v[n - step] - v[n]) + (v[n + step] - v[n])) / 6;
            }
        });
        return v;
    }

    void evaluate(const FieldFunction& f, double t) {
        const std::vector<double> along_x = places_beside_nodes(problem_.box(), 0, cells_[0]);
        std::vector<double> x = is_plane_ ? std::vector<double>() : along_x;
        std::vector<double> y;
        if (is_plane_) {
            for (const double height : places_beside_nodes(problem_.box(), 1, cells_[1])) {
                x.insert(x.end(), along_x.begin(), along_x.end());
                y.resize(x.size(), height);
            }
        }
        std::vector<double> found(f.size() * x.size());
        f(t, x, y, found);
        const auto mean = [&](std::size_t a, std::size_t b) { return found[a] / 2 + found[b] / 2; };
        for (std::size_t line = 0; line < values_.size() / nodes_[0]; ++line) {
            for (std::size_t i = 0; i < nodes_[0]; ++i) {
                const std::size_t at = line * (is_plane_ ? 2 : 1) * along_x.size() + 2 * i;
                const std::size_t above = at + along_x.size();
                values_[line * nodes_[0] + i] =
                    is_plane_ ? mean(at, above + 1) / 2 + mean(at + 1, above) / 2
                              : mean(at, at + 1);
            }
        }
    }

    void hold_walls(std::size_t axis) {
        const Box& box = problem_.box();
        const int along = static_cast<int>(axis);
        for (const bool is_high : {false, true}) {
            if (box.side(along, is_high).kind() != Boundary::Kind::wall ||
                (is_high ? cells_[axis].end < box.grid(along).cells() : cells_[axis].begin > 0)) {
                continue;
            }
            const auto& odd = (*problem_.equation().traits().odd_fields)[axis];
            for_each_node([&](std::size_t n, std::array<std::size_t, 2> node) {
                if (node[axis] == (is_high ? nodes_[axis] - 1 : 0) &&
                    std::ranges::count(odd, n / (nodes_[0] * nodes_[1])) > 0) {
                    values_[n] = 0;
                }
            });
        }
    }

    const BalanceLaw& problem_;
    std::array<Range, 2> cells_;
    bool is_plane_;
    std::array<std::size_t, 2> nodes_;
    std::vector<double> values_;
};

template <class T>
void write_initial_state(const BalanceLaw& problem, const Subdomain& part, const FieldFunction& f,
                         double t, std::span<T> u, const Execution& execution) {
    const Box& box = problem.box();
    require_box_size("u", u.size(), problem, part);
    require_function(f);
    require_finite("t", t);
    if (f.size() != problem.equation().fields()) {
        reject("the function gives ", f.size(), " values, but the equation has ",
               problem.equation().fields(), " fields");
    }
    if (f.dimensions() != 0 && f.dimensions() != box.dimensions()) {
        reject("the function must take ", box.dimensions() == 2 ? "x and y" : "x alone",
               ", as the box does");
    }
    const bool is_plane = box.dimensions() == 2;
    const Range own{part.first(), part.first() + part.cells()};
    const std::array<Range, 2> all{is_plane ? Range{0, box.grid(0).cells()} : own,
                                   is_plane ? own : Range{0, 1}};
    const std::array<std::size_t, 2> block{is_plane ? 64U : 2048U, 16};
    const std::size_t columns = divide_up(all[0].size(), block[0]);
    const int threads =
        team_size(execution, all[0].size() * all[1].size(), tuning::threaded_function_cells);
    run_team(threads, execution, [&](const Team& team) {
        const Range mine = team.share(columns * divide_up(all[1].size(), block[1]));
        for (std::size_t n = mine.begin; n < mine.end; ++n) {
            const auto cells = [&](std::size_t axis, std::size_t k) {
                const std::size_t first = all[axis].begin + k * block[axis];
                return Range{first, std::min(first + block[axis], all[axis].end)};
            };
            InitialBlock(problem, f, t, {cells(0, n % columns), cells(1, n / columns)})
                .write(part.first(), u);
        }
    });
}

// Calls visit(field, average), in the order of cell_averages.
template <class T, class Visit>
void for_each_average(const BalanceLaw& problem, std::span<const T> u,
                      const std::optional<Subdomain>& given, const Visit& visit) {
    const Box& box = problem.box();
    const Subdomain part = given.value_or(box.whole());
    require_box_size("u", u.size(), problem, part);
    const bool is_plane = box.dimensions() == 2;
    for (std::size_t field = 0; field < problem.equation().fields(); ++field) {
        for (std::size_t row = 0; row < (is_plane ? part.cells() : 1); ++row) {
            const std::size_t line =
                field * box.size(part) + (is_plane ? (2 * row + 1) * box.extent(0) : 0);
            for (std::size_t i = 0; i < (is_plane ? box.grid(0).cells() : part.cells()); ++i) {
                visit(field, u[line + 2 * i + 1]);
            }
        }
    }
}

template <class T>
std::vector<double> integrals_of(const BalanceLaw& problem, std::span<const T> u,
                                 const std::optional<Subdomain>& part) {
    // Neumaier's sum: even long double would lose digits over 1e8 cells of one sign.
    std::vector<std::array<double, 2>> sums(problem.equation().fields());
    for_each_average(problem, u, part, [&](std::size_t field, double average) {
        auto& [sum, lost] = sums[field];
        const double next = sum + average;
        lost +=
            std::abs(sum) >= std::abs(average) ? (sum - next) + average : (average - next) + sum;
        sum = next;
    });
    const Box& box = problem.box();
    std::vector<double> found;
    found.reserve(sums.size());
    for (const auto& [sum, lost] : sums) {
        found.push_back((sum + lost) * box.grid(0).dx() *
                        (box.dimensions() == 2 ? box.grid(1).dx() : 1));
    }
    return found;
}

template <class T>
std::vector<double> averages_of(const BalanceLaw& problem, std::span<const T> u,
                                const std::optional<Subdomain>& part) {
    std::vector<double> averages;
    averages.reserve(u.size() / (problem.box().dimensions() == 2 ? 4 : 2));
    for_each_average(problem, u, part,
                     [&](std::size_t, double average) { averages.push_back(average); });
    return averages;
}

std::pair<std::size_t, double> locate_in(const Box& box, int axis, double x) {
    const Grid& grid = box.grid(axis);
    require_finite(axis == 0 ? "x" : "y", x);
    if (!box.is_periodic(axis) && (x < grid.x_min() || x > grid.x_max())) {
        reject(axis == 0 ? "x" : "y", " is ", x, ", but the box reaches from ", grid.x_min(),
               " to ", grid.x_max());
    }
    const auto found = locate(grid, x);
    const bool has_wrapped =
        !box.is_periodic(axis) && found.first == 0 && x > grid.edge(1) + grid.dx() / 2;
    return has_wrapped ? std::pair(grid.cells() - 1, 0.5) : found;
}

template <class T>
std::vector<double> fields_at(const BalanceLaw& problem, std::span<const T> u, double x, double y) {
    const Box& box = problem.box();
    require_box_size("u", u.size(), problem, box.whole());
    const auto along = [&](int axis, std::pair<std::size_t, double> place, const auto& value) {
        const std::size_t first = 2 * place.first;
        return parabola(value(first), value(first + 1), value((first + 2) % box.extent(axis)),
                        place.second);
    };
    std::vector<double> values;
    for (std::size_t first = 0; first < u.size(); first += box.size()) {
        const auto on_line = [&](std::size_t line) {
            return along(0, locate_in(box, 0, x),
                         [&](std::size_t i) { return u[first + line * box.extent(0) + i]; });
        };
        values.push_back(box.dimensions() == 2 ? along(1, locate_in(box, 1, y), on_line)
                                               : on_line(0));
    }
    return values;
}

} // namespace

void initial_state(const BalanceLaw& problem, const Subdomain& part, const FieldFunction& f,
                   double t, std::span<double> u, const Execution& execution) {
    write_initial_state(problem, part, f, t, u, execution);
}

std::vector<double> integrals(const BalanceLaw& problem, std::span<const double> u,
                              const std::optional<Subdomain>& part) {
    return integrals_of(problem, u, part);
}

std::vector<double> cell_averages(const BalanceLaw& problem, std::span<const double> u,
                                  const std::optional<Subdomain>& part) {
    return averages_of(problem, u, part);
}

std::vector<double> reconstruct(const BalanceLaw& problem, std::span<const double> u, double x,
                                double y) {
    return fields_at(problem, u, x, y);
}

void initial_state(const BalanceLaw& problem, const Subdomain& part, const FieldFunction& f,
                   double t, std::span<float> u, const Execution& execution) {
    write_initial_state(problem, part, f, t, u, execution);
}

std::vector<double> integrals(const BalanceLaw& problem, std::span<const float> u,
                              const std::optional<Subdomain>& part) {
    return integrals_of(problem, u, part);
}

std::vector<double> cell_averages(const BalanceLaw& problem, std::span<const float> u,
                                  const std::optional<Subdomain>& part) {
    return averages_of(problem, u, part);
}

std::vector<double> reconstruct(const BalanceLaw& problem, std::span<const float> u, double x,
                                double y) {
    return fields_at(problem, u, x, y);
}

} // namespace afsbp
