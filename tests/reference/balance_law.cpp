#include "reference/balance_law.hpp"

#include <algorithm>
#include <cmath>

namespace reference {
namespace {

bool is_periodic(const Axis& axis) {
    return axis.sides[0] == SideKind::periodic;
}

// The nodes of a box, and the places of a state's values.
struct Lattice {
    explicit Lattice(const BoxLaw& of) : law(of) {
        for (std::size_t a = 0; a < law.axes.size(); ++a) {
            extent[a] = 2 * law.axes[a].cells + (is_periodic(law.axes[a]) ? 0 : 1);
        }
    }

    [[nodiscard]] std::size_t size() const { return extent[0] * extent[1]; }

    // The indices of each line along an axis.
    [[nodiscard]] std::vector<std::vector<std::size_t>> lines(std::size_t axis) const {
        std::vector<std::vector<std::size_t>> all(extent[1 - axis]);
        for (std::size_t n = 0; n < size(); ++n) {
            all[axis == 0 ? n / extent[0] : n % extent[0]].push_back(n);
        }
        return all;
    }

    [[nodiscard]] Event event(Number t, std::size_t n) const {
        Event at{t, 0, 0};
        for (std::size_t a = 0; a < law.axes.size(); ++a) {
            at[1 + a] =
                law.axes[a].low +
                law.axes[a].dx / 2 * static_cast<Number>(a == 0 ? n % extent[0] : n / extent[0]);
        }
        return at;
    }

    [[nodiscard]] State at(const State& u, std::size_t n) const {
        State values(law.physics.fields);
        for (std::size_t k = 0; k < values.size(); ++k) {
            values[k] = u[k * size() + n];
        }
        return values;
    }

    // Each odd value becomes own times itself plus `ends` times the sum of its neighbours.
    [[nodiscard]] State mixed(State u, Number own, Number ends) const {
        for (std::size_t axis = 0; axis < law.axes.size(); ++axis) {
            for (const auto& line : lines(axis)) {
                for (std::size_t first = 0; first < u.size(); first += size()) {
                    for (std::size_t j = 1; j < line.size(); j += 2) {
                        Number& value = u[first + line[j]];
                        value = own * value + ends * (u[first + line[j - 1]] +
                                                      u[first + line[(j + 1) % line.size()]]);
                    }
                }
            }
        }
        return u;
    }

    [[nodiscard]] State held(State u) const {
        for (std::size_t axis = 0; law.physics.has_velocity && axis < law.axes.size(); ++axis) {
            for (const auto& line : lines(axis)) {
                for (const std::size_t high : {0, 1}) {
                    if (law.axes[axis].sides[high] == SideKind::wall) {
                        u[(1 + axis) * size() + (high == 0 ? line.front() : line.back())] = 0;
                    }
                }
            }
        }
        return u;
    }

    [[nodiscard]] State nodes_of(const State& u) const {
        State nodes = mixed(held(u), 1.5L, -0.25L);
        for (std::size_t n = 0; law.bounds && n < size(); ++n) {
            nodes[n] = std::clamp(nodes[n], law.bounds->first, law.bounds->second);
        }
        return nodes;
    }

    const BoxLaw& law;
    std::array<std::size_t, 2> extent{1, 1};
};

struct Node {
    State u;
    State f;
    Number s;
};

// One line of nodes, which goes on beyond its ends.
class Line {
public:
    Line(const BoxLaw& law, int axis, std::vector<Node> nodes, const std::array<Event, 2>& ends)
        : law_(law), axis_(axis), sides_(law.axes[static_cast<std::size_t>(axis)].sides),
          ends_(ends), size_(std::ssize(nodes)), own_(std::move(nodes)) {
        for (std::ptrdiff_t j = -margin; j < size_ + margin; ++j) {
            nodes_.push_back(continued(j));
        }
    }

    // -dx dU/dt at each node.
    [[nodiscard]] std::vector<State> differences() const {
        std::vector<State> links;
        for (std::ptrdiff_t j = -1; j < size_; ++j) {
            links.push_back(link(j));
        }
        std::vector<State> all;
        for (std::ptrdiff_t j = 0; j < size_; ++j) {
            const Number width = (j % 2 == 0 ? 1.0L / 3 : 2.0L / 3) / (is_open_end(j) ? 2 : 1);
            all.push_back(combine(1 / width, links[static_cast<std::size_t>(j + 1)], -1 / width,
                                  links[static_cast<std::size_t>(j)]));
        }
        return all;
    }

private:
    static constexpr std::ptrdiff_t margin = 6;

    [[nodiscard]] const Node& at(std::ptrdiff_t j) const {
        return nodes_[static_cast<std::size_t>(j + margin)];
    }
    [[nodiscard]] bool is_open(std::size_t high) const {
        return sides_[high] == SideKind::outflow || sides_[high] == SideKind::given;
    }
    [[nodiscard]] bool is_open_end(std::ptrdiff_t j) const {
        return (j == 0 && is_open(0)) || (j == size_ - 1 && is_open(1));
    }

    [[nodiscard]] Node continued(std::ptrdiff_t j) const {
        if (sides_[0] == SideKind::periodic) {
            return own_[static_cast<std::size_t>((j % size_ + size_) % size_)];
        }
        const std::size_t high = j > 0 ? 1 : 0;
        const std::ptrdiff_t end = j > 0 ? size_ - 1 : 0;
        if ((j > 0 && j < size_ - 1) || is_open(high)) {
            return own_[static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(j, 0, size_ - 1))];
        }
        Node image = j == end ? own_[static_cast<std::size_t>(j)] : continued(2 * end - j);
        for (std::size_t k = 0; k < image.u.size(); ++k) {
            if (law_.physics.has_velocity && k == 1 + static_cast<std::size_t>(axis_)) {
                image.u[k] *= -1;
            } else {
                image.f[k] *= j == end ? 0 : -1;
            }
        }
        return image;
    }

    [[nodiscard]] State times_q(Number speed, const State& v) const {
        return law_.physics.absolute_jacobian ? law_.physics.absolute_jacobian(axis_, v)
                                              : combine(speed, v, 0, v);
    }

    [[nodiscard]] State through_end(std::size_t high) const {
        const Node& own = at(high == 0 ? 0 : size_ - 1);
        Node outside = at(high == 0 ? 1 : size_ - 2);
        if (sides_[high] == SideKind::given) {
            const State e = law_.exterior(ends_[high]);
            outside = {e, law_.physics.flux(e, axis_, ends_[high]),
                       law_.physics.speed(e, axis_, ends_[high])};
        }
        const State jump = times_q(std::max(own.s, outside.s), combine(1, own.u, -1, outside.u));
        return combine(0.5L, combine(1, own.f, 1, outside.f), high == 0 ? -0.5L : 0.5L, jump);
    }

    // Between the nodes j and j + 1.
    [[nodiscard]] State link(std::ptrdiff_t j) const {
        if ((j == -1 && is_open(0)) || (j == size_ - 1 && is_open(1))) {
            return through_end(j == -1 ? 0 : 1);
        }
        const std::ptrdiff_t point = j % 2 == 0 ? j : j + 1;
        const std::ptrdiff_t sign = j % 2 == 0 ? 1 : -1;
        State fourth(at(j).u.size());
        State high = fourth;
        for (std::size_t k = 0; k < high.size(); ++k) {
            fourth[k] = at(point - 2).u[k] - 4 * at(point - 1).u[k] + 6 * at(point).u[k] -
                        4 * at(point + 1).u[k] + at(point + 2).u[k];
        }
        fourth = times_q(at(point).s, fourth);
        for (std::size_t k = 0; k < high.size(); ++k) {
            const auto f = [&](std::ptrdiff_t offset) { return at(point + offset).f[k]; };
            const Number s =
                (f(-2) - 4 * f(-1) + 4 * f(1) - f(2) + (law_.upwind ? fourth[k] : 0)) / 2;
            high[k] = f(0) + (is_open_end(point) ? -3 * f(0) + 4 * f(sign) - f(2 * sign)
                                                 : static_cast<Number>(sign) * s) /
                                 6;
        }
        return law_.bounds ? limited(j, high, is_open_end(point)) : high;
    }

    [[nodiscard]] bool encloses(std::ptrdiff_t j, Number value) const {
        return (at(j).u[0] - value) * (at(j + 1).u[0] - value) < 0;
    }

    [[nodiscard]] Number lambda(std::ptrdiff_t j) const {
        Number speed = std::max(at(j).s, at(j + 1).s);
        const Number step = at(j + 1).u[0] - at(j).u[0];
        if (law_.physics.fields == 1 && !law_.physics.depends_on_place && std::abs(step) > 1e-8L) {
            speed = std::max(speed, std::abs((at(j + 1).f[0] - at(j).f[0]) / step));
        }
        for (const Number turn : law_.physics.inflections) {
            speed = encloses(j, turn) ? std::max(speed, law_.physics.speed({turn}, axis_, ends_[0]))
                                      : speed;
        }
        return speed;
    }

    [[nodiscard]] Number g(std::ptrdiff_t j, std::size_t k) const {
        const Number speed = lambda(j);
        return speed > 0 ? (at(j + 1).f[k] - at(j).f[k]) / speed : 0;
    }

    // Low and high.
    [[nodiscard]] std::pair<Number, Number> local_bounds(std::ptrdiff_t j, std::size_t k) const {
        State curvature;
        State change;
        for (std::ptrdiff_t n = j - 2; n <= j + 2; ++n) {
            curvature.push_back(at(n - 1).u[k] - 2 * at(n).u[k] + at(n + 1).u[k]);
            change.push_back(g(n, k) - g(n - 1, k));
        }
        const auto up = [](const State& v) { return std::max(0.0L, -std::ranges::max(v)); };
        const auto down = [](const State& v) { return std::max(0.0L, std::ranges::min(v)); };
        const Number own = at(j).u[k];
        const Number slack = up(change) + down(change);
        return {
            std::min({at(j - 1).u[k], own, at(j + 1).u[k], own - std::min(g(j - 1, k), g(j, k))}) -
                down(curvature) - slack,
            std::max({at(j - 1).u[k], own, at(j + 1).u[k], own - std::max(g(j - 1, k), g(j, k))}) +
                up(curvature) + slack};
    }

    [[nodiscard]] State limited(std::ptrdiff_t j, const State& high, bool is_beside_end) const {
        const Physics& physics = law_.physics;
        const Number speed = lambda(j);
        State low = combine(0.5L, combine(1, at(j).f, 1, at(j + 1).f), -speed / 2,
                            combine(1, at(j + 1).u, -1, at(j).u));
        if (speed == 0 || is_beside_end ||
            std::ranges::any_of(physics.inflections,
                                [&](Number turn) { return encloses(j, turn); })) {
            return low;
        }
        const State a = combine(1 / speed, high, -1 / speed, low);
        State bar(a.size());
        for (std::size_t k = 0; k < a.size(); ++k) {
            bar[k] = (at(j).u[k] + at(j + 1).u[k] - g(j, k)) / 2;
        }
        Number theta = 1;
        const auto allow = [&](std::size_t k, Number room, Number more) {
            theta =
                a[k] == 0 ? theta : std::min(theta, (std::max(room, 0.0L) + more) / std::abs(a[k]));
        };
        for (std::size_t k = 0; k < a.size(); ++k) {
            if (physics.watched.empty() || std::ranges::count(physics.watched, k) > 0) {
                const auto [falls, rises] = a[k] > 0 ? std::pair(j, j + 1) : std::pair(j + 1, j);
                allow(k,
                      std::min(bar[k] - local_bounds(falls, k).first,
                               local_bounds(rises, k).second - bar[k]),
                      1e-6L * (physics.watched.empty() ? max_norm(bar) : std::abs(bar[k])));
            }
        }
        allow(0, std::min(bar[0] - law_.bounds->first, law_.bounds->second - bar[0]), 0);
        for (std::size_t m = 0; physics.measures && m < physics.measures(bar).size(); ++m) {
            const Number own = physics.measures(bar)[m];
            const Number worst = std::min(physics.measures(combine(1, bar, theta, a))[m],
                                          physics.measures(combine(1, bar, -theta, a))[m]);
            theta *= worst < own / 10 ? 0.9L * own / (own - worst) : 1;
        }
        return combine(1, low, speed * theta, a);
    }

    const BoxLaw& law_;
    int axis_;
    std::array<SideKind, 2> sides_;
    std::array<Event, 2> ends_;
    std::ptrdiff_t size_;
    std::vector<Node> own_;
    std::vector<Node> nodes_;
};

} // namespace

State right_hand_side(const BoxLaw& law, Number t, const State& u) {
    const Lattice lattice(law);
    const State nodes = lattice.nodes_of(u);
    State rates(u.size());
    const auto add = [&](std::size_t n, Number factor, const State& values) {
        for (std::size_t k = 0; k < values.size(); ++k) {
            rates[k * lattice.size() + n] += factor * values[k];
        }
    };
    for (std::size_t a = 0; a < law.axes.size(); ++a) {
        const int axis = static_cast<int>(a);
        for (const auto& indices : lattice.lines(a)) {
            std::vector<Node> line;
            for (const std::size_t n : indices) {
                const State own = lattice.at(nodes, n);
                line.push_back({own, law.physics.flux(own, axis, lattice.event(t, n)),
                                law.physics.speed(own, axis, lattice.event(t, n))});
            }
            const auto differences =
                Line(law, axis, line,
                     {lattice.event(t, indices.front()), lattice.event(t, indices.back())})
                    .differences();
            for (std::size_t j = 0; j < indices.size(); ++j) {
                add(indices[j], -1 / law.axes[a].dx, differences[j]);
            }
        }
    }
    for (std::size_t n = 0; law.physics.source && n < lattice.size(); ++n) {
        add(n, 1, law.physics.source(lattice.at(nodes, n), lattice.event(t, n)));
    }
    return lattice.mixed(lattice.held(rates), 4.0L / 6, 1.0L / 6);
}

Number cfl_per_time(const BoxLaw& law, Number t, const State& u) {
    const Lattice lattice(law);
    const State nodes = lattice.nodes_of(u);
    std::vector<std::pair<State, Event>> all;
    all.reserve(lattice.size());
    for (std::size_t n = 0; n < lattice.size(); ++n) {
        all.emplace_back(lattice.at(nodes, n), lattice.event(t, n));
    }
    for (std::size_t a = 0; a < law.axes.size(); ++a) {
        for (const auto& line : lattice.lines(a)) {
            for (const std::size_t high : {0, 1}) {
                if (const Event at = lattice.event(t, high == 0 ? line.front() : line.back());
                    law.axes[a].sides[high] == SideKind::given) {
                    all.emplace_back(law.exterior(at), at);
                }
            }
        }
    }
    Number rate = 0;
    for (std::size_t a = 0; a < law.axes.size(); ++a) {
        Number largest = 0;
        for (const auto& [state, at] : all) {
            largest = std::max(largest, law.physics.speed(state, static_cast<int>(a), at));
        }
        rate += largest / law.axes[a].dx;
    }
    return rate;
}

State take_step(const BoxLaw& law, const Butcher& method, Number t, const State& u, Number dt) {
    std::vector<State> slopes;
    const auto advanced = [&](const std::vector<Number>& weights) {
        State y = Lattice(law).held(u);
        for (std::size_t j = 0; j < weights.size(); ++j) {
            y = combine(1, y, dt * weights[j], slopes[j]);
        }
        return y;
    };
    for (const std::vector<Number>& row : method.a) {
        Number node = 0;
        for (const Number weight : row) {
            node += weight;
        }
        slopes.push_back(right_hand_side(law, t + node * dt, advanced(row)));
    }
    return advanced(method.b);
}

} // namespace reference
