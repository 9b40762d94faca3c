#include "reference/plane.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace reference {
namespace {

// A linear combination of values, by their places along an axis and across it.
struct Term {
    int along;
    int across;
    Number weight;
};
using Terms = std::vector<Term>;
// The row of a matrix at a place.
using Formula = std::function<Terms(int along, int across)>;

Terms operator+(Terms a, const Terms& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

Terms operator*(Number factor, Terms terms) {
    for (Term& term : terms) {
        term.weight *= factor;
    }
    return terms;
}

Terms stored(int i, int j) {
    return {{i, j, 1}};
}

bool is_odd(int i) {
    return i % 2 != 0;
}

// With midpoint values, the biparabola at a corner, a midpoint or a cell's centre.
Terms point_value(int i, int j) {
    if (!is_odd(i) || !is_odd(j)) {
        return stored(i, j);
    }
    const Terms corners =
        stored(i - 1, j - 1) + stored(i + 1, j - 1) + stored(i - 1, j + 1) + stored(i + 1, j + 1);
    const Terms edges = stored(i - 1, j) + stored(i + 1, j) + stored(i, j - 1) + stored(i, j + 1);
    return 0.0625L * (36 * stored(i, j) + -1 * corners + -4 * edges);
}

// dx times the derivative along the axis. `lean` is the weight of the slope from the left.
Formula derivative(bool classic, Number lean) {
    if (!classic) {
        return [lean](int i, int j) {
            const Terms left = 2 * stored(i - 2, j) + -6 * stored(i - 1, j) + 4 * stored(i, j);
            const Terms right = -4 * stored(i, j) + 6 * stored(i + 1, j) + -2 * stored(i + 2, j);
            return is_odd(i) ? stored(i + 1, j) + -1 * stored(i - 1, j)
                             : lean * left + (1 - lean) * right;
        };
    }
    return [lean](int i, int j) {
        const auto at = [&](int k) { return point_value(i + k, j); };
        const auto flux = [&](int k) {
            return 1.0L / 6 * (stored(i + k, j - 1) + 4 * stored(i + k, j) + stored(i + k, j + 1));
        };
        if (is_odd(i)) {
            return is_odd(j) ? flux(1) + -1 * flux(-1) : at(1) + -1 * at(-1);
        }
        return lean * (at(-2) + -4 * at(-1) + 3 * at(0)) +
               (1 - lean) * (-3 * at(0) + 4 * at(1) + -1 * at(2));
    };
}

// Over dx. Radau's is a² + (p - a)²/3, with p on the downwind side.
Formula mass(bool upwind, Number speed) {
    return [upwind, downwind = speed < 0 ? -1 : 1](int i, int j) {
        if (!upwind) {
            return (is_odd(i) ? 0.75L : 0.25L) * stored(i, j);
        }
        return 1.0L / 3 *
               (is_odd(i) ? 4 * stored(i, j) + -1 * stored(i + downwind, j)
                          : stored(i, j) + -1 * stored(i - downwind, j));
    };
}

Formula on_edges(Number own, Number ends) {
    return [=](int i, int j) {
        const int di = is_odd(i) ? 1 : 0;
        const int dj = is_odd(j) ? 1 : 0;
        return di == dj
                   ? stored(i, j)
                   : own * stored(i, j) + ends * (stored(i - di, j - dj) + stored(i + di, j + dj));
    };
}

void assemble(const PlaneProblem& problem, int axis, Number factor, const Formula& formula,
              Plane::Entries& entries) {
    const auto width = static_cast<int>(2 * problem.meshes[0].cells);
    const auto height = static_cast<int>(2 * problem.meshes[1].cells);
    const auto index = [&](int x, int y) {
        const int place = (y + 4 * height) % height * width + (x + 4 * width) % width;
        return static_cast<std::size_t>(place);
    };
    for (int first_y = 0; first_y < 2; ++first_y) {
        for (int first_x = 0; first_x < 2; ++first_x) {
            std::map<std::array<int, 2>, Number> row;
            for (const auto [along, across, weight] :
                 axis == 0 ? formula(first_x, first_y) : formula(first_y, first_x)) {
                row[axis == 0 ? std::array{along, across} : std::array{across, along}] += weight;
            }
            std::erase_if(row, [](const auto& tap) { return tap.second == 0; });
            for (int y = 0; y < height; y += 2) {
                for (int x = 0; x < width; x += 2) {
                    for (const auto& [place, weight] : row) {
                        entries.push_back({index(x + first_x, y + first_y),
                                           index(x + place[0], y + place[1]), factor * weight});
                    }
                }
            }
        }
    }
}

State product(const Plane::Entries& entries, const State& u) {
    State result(u.size());
    for (const Plane::Entry& entry : entries) {
        result[entry.row] += entry.weight * u[entry.column];
    }
    return result;
}

// Of a semidefinite matrix, by elimination with pivoting.
std::size_t nullity(std::vector<std::vector<double>> a) {
    double first_pivot = 0;
    for (std::size_t rank = 0; rank < a.size(); ++rank) {
        std::size_t best = 0;
        for (std::size_t i = 0; i < a.size(); ++i) {
            best = a[i][i] > a[best][best] ? i : best;
        }
        const std::vector<double> pivot = a[best];
        first_pivot = std::max(first_pivot, pivot[best]);
        if (pivot[best] < 1e-11 * first_pivot) {
            return a.size() - rank;
        }
        for (std::vector<double>& row : a) {
            const double factor = row[best] / pivot[best];
            for (std::size_t j = 0; factor != 0 && j < row.size(); ++j) {
                row[j] -= factor * pivot[j];
            }
            row[best] = 0;
        }
    }
    return 0;
}

} // namespace

Plane::Plane(const PlaneProblem& problem) : classic_(problem.classic) {
    for (int axis = 0; axis < 2; ++axis) {
        const Number speed = problem.velocity[axis];
        const Number dx = problem.meshes[axis].dx;
        const Number lean = !problem.upwind ? 0.5L : speed < 0 ? 0 : 1;
        assemble(problem, axis, -speed / dx, derivative(classic_, lean), slope_);
        assemble(problem, axis, dx, mass(problem.upwind, speed), masses_[axis]);
    }
    assemble(problem, 0, 1, on_edges(1.5L, -0.25L), to_midpoints_);
    assemble(problem, 0, 1, on_edges(4.0L / 6, 1.0L / 6), from_midpoints_);
}

State Plane::slope(const State& u) const {
    return classic_ ? product(from_midpoints_, product(slope_, midpoints(u))) : product(slope_, u);
}

Number Plane::inner(const State& u, const State& v) const {
    return dot(u, product(masses_[0], product(masses_[1], v)));
}

State Plane::midpoints(const State& u) const {
    return product(to_midpoints_, u);
}

Number Plane::step(const Butcher& method, Number dt, bool relax, State& u) const {
    std::vector<State> slopes;
    State increment(u.size());
    Number gain = 0;
    for (std::size_t i = 0; i < method.b.size(); ++i) {
        State offset(u.size());
        for (std::size_t j = 0; j < i; ++j) {
            offset = combine(1, offset, dt * method.a[i][j], slopes[j]);
        }
        slopes.push_back(slope(combine(1, u, 1, offset)));
        increment = combine(1, increment, dt * method.b[i], slopes[i]);
        gain += relax ? 2 * dt * method.b[i] * inner(offset, slopes[i]) : 0;
    }
    const Number gamma = relax ? gain / inner(increment, increment) : 1;
    u = combine(1, u, gamma, increment);
    return gamma;
}

std::size_t count_plane_masses(bool upwind, bool classic, int width) {
    // An entry of a periodic matrix: its row's place in cell 0, and its column's.
    using Key = std::array<int, 4>;
    const auto key = [](int x, int y, int to_x, int to_y) {
        return Key{x & 1, y & 1, to_x - (x & ~1), to_y - (y & ~1)};
    };
    // For each direction and each entry of M D+ + D-ᵀ M, its weights on the unknowns.
    std::map<std::pair<int, Key>, std::map<std::size_t, Number>> conditions;
    std::map<Key, std::size_t> unknowns;
    const auto add_entry = [&](const Key& entry, std::size_t unknown) {
        for (int axis = 0; axis < 2; ++axis) {
            const auto row_of = [&](Number lean, int x, int y) {
                Terms terms =
                    axis == 0 ? derivative(classic, lean)(x, y) : derivative(classic, lean)(y, x);
                for (Term& term : terms) {
                    term = axis == 0 ? term : Term{term.across, term.along, term.weight};
                }
                return terms;
            };
            for (const auto [x, y, weight] : row_of(upwind ? 0 : 0.5L, entry[2], entry[3])) {
                conditions[{axis, key(entry[0], entry[1], x, y)}][unknown] += weight;
            }
            for (const auto [x, y, weight] : row_of(upwind ? 1 : 0.5L, entry[0], entry[1])) {
                conditions[{axis, key(x, y, entry[2], entry[3])}][unknown] += weight;
            }
        }
    };
    for (int row = 0; row < 4; ++row) {
        for (int y = 1 - width; y <= width; ++y) {
            for (int x = 1 - width; x <= width; ++x) {
                const Key entry = key(row % 2, row / 2, x, y);
                const Key mirror = key(x, y, row % 2, row / 2);
                add_entry(
                    entry,
                    unknowns.try_emplace(std::min(entry, mirror), unknowns.size()).first->second);
            }
        }
    }
    std::vector normal(unknowns.size(), std::vector<double>(unknowns.size()));
    for (const auto& [entry, weights] : conditions) {
        for (const auto& [i, first] : weights) {
            for (const auto& [j, second] : weights) {
                normal[i][j] += static_cast<double>(first * second);
            }
        }
    }
    return nullity(normal);
}

} // namespace reference
