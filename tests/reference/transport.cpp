#include "reference/transport.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace reference {
namespace {

// A linear function of the state.
using Form = std::map<std::size_t, Number>;

void add_to(Form& sum, Number factor, const Form& term) {
    for (const auto& [column, weight] : term) {
        sum[column] += factor * weight;
    }
}

class Assembler {
public:
    explicit Assembler(const TransportProblem& problem)
        : problem_(problem), cells_(problem.edges.size() - 1),
          size_(2 * cells_ + (problem.open ? 1 : 0)), system_{SparseRows(size_),
                                                              State(size_),
                                                              SparseRows(size_),
                                                              {}} {}

    TransportSystem assemble() && {
        for (std::size_t cell = 0; cell < cells_; ++cell) {
            add_to(system_.matrix[2 * cell + 1], -1 / width(cell), flux(cell + 1));
            add_to(system_.matrix[2 * cell + 1], 1 / width(cell), flux(cell));
            add_energy(cell);
        }
        for (std::size_t edge = 0; 2 * edge < size_; ++edge) {
            add_point_row(edge);
        }
        if (problem_.open && problem_.inflow && speed(0, 0) > 0) {
            add_inflow(0, 8 * speed(0, 0) / width(0));
        }
        if (problem_.open && problem_.inflow && speed(cells_, 0) < 0) {
            add_inflow(size_ - 1, -8 * speed(cells_, 0) / width(cells_ - 1));
        }
        return std::move(system_);
    }

private:
    [[nodiscard]] Number width(std::size_t cell) const {
        return problem_.edges[cell + 1] - problem_.edges[cell];
    }
    [[nodiscard]] std::size_t point(std::size_t edge) const { return 2 * edge % size_; }

    [[nodiscard]] Number speed(std::size_t cell, Number part) const {
        return part == 0
                   ? edge_speed(point(cell) / 2)
                   : problem_.speed(static_cast<double>(problem_.edges[cell] + part * width(cell)));
    }

    // On a jump, the limit from the upwind side, or 0 if there is none. An end has only one side.
    [[nodiscard]] Number edge_speed(std::size_t edge) const {
        constexpr Number near = 1e-9L;
        const bool has_left = !problem_.open || edge > 0;
        const Number left =
            has_left ? speed((edge + cells_ - 1) % cells_, 1 - near) : speed(0, near);
        const Number right = edge < cells_ ? speed(edge, near) : left;
        const Number at = problem_.speed(static_cast<double>(problem_.edges[edge]));
        if (std::max(std::abs(left - at), std::abs(right - at)) < 1e-6L) {
            return at;
        }
        return left * right <= 0 ? 0 : left > 0 ? left : right;
    }

    [[nodiscard]] Form flux(std::size_t edge) const { return {{point(edge), speed(edge, 0)}}; }

    [[nodiscard]] Form inner_value(std::size_t cell, bool rightward) const {
        return {{2 * cell + 1, 4.0L / 3}, {point(rightward ? cell + 1 : cell), -1.0L / 3}};
    }

    // The width times the flux's slope at an edge of the cell.
    [[nodiscard]] Form slope(std::size_t cell, bool right) const {
        if (spreads(cell)) {
            return spreading_slope(cell, right);
        }
        Form mean;
        if (problem_.upwind) {
            const Number at_edge = speed(right ? cell + 1 : cell, 0);
            const Number direction = at_edge != 0 ? at_edge : right ? 1 : -1;
            const Number inner = std::copysign(speed(cell, right ? 1.0L / 3 : 2.0L / 3), direction);
            add_to(mean, 0.75L * inner, inner_value(cell, right));
            add_to(mean, 0.25L, flux(right ? cell + 1 : cell));
        } else {
            mean[2 * cell + 1] = speed(cell, 0.5L);
        }
        Form sum;
        add_to(sum, right ? 2 : -4, flux(cell));
        add_to(sum, right ? -6 : 6, mean);
        add_to(sum, right ? 4 : -2, flux(cell + 1));
        return sum;
    }

    [[nodiscard]] bool spreads(std::size_t cell) const {
        return problem_.upwind && speed(cell, 0) <= 0 && speed(cell + 1, 0) >= 0;
    }

    // The same by the product rule, c u_x + c' u, with parabolas for u and c.
    [[nodiscard]] Form spreading_slope(std::size_t cell, bool right) const {
        const Number c[] = {speed(cell, 0), speed(cell, 0.5L), speed(cell + 1, 0)};
        const Number c_x = right ? c[0] - 4 * c[1] + 3 * c[2] : -3 * c[0] + 4 * c[1] - c[2];
        Form sum{{point(right ? cell + 1 : cell), std::clamp(c_x, 0.0L, 2 * (c[2] - c[0]))}};
        sum[point(cell)] += right ? 2 * c[2] : -4 * c[0];
        sum[2 * cell + 1] += right ? -6 * c[2] : 6 * c[0];
        sum[point(cell + 1)] += right ? 4 * c[2] : -2 * c[0];
        return sum;
    }

    void add_point_row(std::size_t edge) {
        const std::size_t before = (edge + cells_ - 1) % cells_;
        bool uses_left = !problem_.open || edge > 0;
        bool uses_right = edge < cells_;
        if (problem_.upwind && uses_left && uses_right) {
            uses_left = speed(edge, 0) > 0;
            uses_right = !uses_left;
        }
        const Number widths = (uses_left ? width(before) : 0) + (uses_right ? width(edge) : 0);
        if (uses_left) {
            add_to(system_.matrix[2 * edge], -1 / widths, slope(before, true));
        }
        if (uses_right) {
            add_to(system_.matrix[2 * edge], -1 / widths, slope(edge, false));
        }
    }

    void add_square(Number weight, const Form& value) {
        for (const auto& [row, factor] : value) {
            add_to(system_.mass[row], std::abs(weight) * factor, value);
        }
    }

    void add_energy(std::size_t cell) {
        const Number h = width(cell);
        if (problem_.upwind) {
            const bool rightward = speed(cell, 0.5L) >= 0;
            const std::size_t edge = rightward ? cell + 1 : cell;
            add_square(0.75L * h * speed(cell, rightward ? 1.0L / 3 : 2.0L / 3),
                       inner_value(cell, rightward));
            add_square(h / 4 * speed(edge, 0), {{point(edge), 1}});
            return;
        }
        add_square(0.75L * h * speed(cell, 0.5L), {{2 * cell + 1, 1}});
        for (const std::size_t edge : {cell, cell + 1}) {
            add_square(h / 8 * speed(edge, 0), {{point(edge), 1}});
        }
    }

    void add_inflow(std::size_t index, Number penalty) {
        if (problem_.upwind) {
            system_.matrix[index].clear();
            system_.imposed.push_back(index);
        } else {
            system_.matrix[index][index] -= penalty;
            system_.forcing[index] = penalty;
        }
    }

    const TransportProblem& problem_;
    std::size_t cells_;
    std::size_t size_;
    TransportSystem system_;
};

Number inflow_at(const TransportProblem& problem, Number time) {
    return problem.inflow ? problem.inflow(static_cast<double>(time)) : 0;
}

State with_inflow(const TransportSystem& system, Number inflow, State u) {
    for (const std::size_t index : system.imposed) {
        u[index] = inflow;
    }
    return u;
}

State rates_of(const TransportSystem& system, Number inflow, const State& u) {
    return combine(1, times(system.matrix, with_inflow(system, inflow, u)), inflow, system.forcing);
}

} // namespace

State times(const SparseRows& matrix, const State& u) {
    State product(matrix.size());
    for (std::size_t row = 0; row < matrix.size(); ++row) {
        for (const auto& [column, weight] : matrix[row]) {
            product[row] += weight * u[column];
        }
    }
    return product;
}

SparseRows transposed(const SparseRows& matrix) {
    SparseRows columns(matrix.size());
    for (std::size_t row = 0; row < matrix.size(); ++row) {
        for (const auto& [column, weight] : matrix[row]) {
            columns[column][row] = weight;
        }
    }
    return columns;
}

Number norm(const SparseRows& matrix) {
    Number largest = 0;
    for (const Form& row : matrix) {
        Number sum = 0;
        for (const auto& [column, weight] : row) {
            sum += std::abs(weight);
        }
        largest = std::max(largest, sum);
    }
    return largest;
}

TransportSystem assemble(const TransportProblem& problem) {
    return Assembler(problem).assemble();
}

State rates(const TransportProblem& problem, Number time, const State& u) {
    return rates_of(assemble(problem), inflow_at(problem, time), u);
}

Solution take_steps(const TransportProblem& problem, const Butcher& method, Number dt, bool relax,
                    const State& u, int count) {
    const TransportSystem system = assemble(problem);
    Solution solution{u};
    for (; solution.steps < count; ++solution.steps) {
        std::vector<State> slopes;
        const auto increment = [&](const std::vector<Number>& weights) {
            State sum(u.size());
            for (std::size_t j = 0; j < slopes.size(); ++j) {
                sum = combine(1, sum, dt * weights[j], slopes[j]);
            }
            return sum;
        };
        Number gain = 0;
        for (std::size_t i = 0; i < method.b.size(); ++i) {
            const State moved = increment(method.a[i]);
            const Number node = std::accumulate(method.a[i].begin(), method.a[i].end(), 0.0L);
            slopes.push_back(rates_of(system, inflow_at(problem, solution.time + node * dt),
                                      combine(1, solution.u, 1, moved)));
            gain += 2 * dt * method.b[i] * dot(moved, times(system.mass, slopes.back()));
        }
        const State step = increment(method.b);
        const Number gamma = relax ? gain / dot(step, times(system.mass, step)) : 1;
        solution.time += gamma * dt;
        solution.gammas.push_back(gamma);
        solution.u = with_inflow(system, inflow_at(problem, solution.time),
                                 combine(1, solution.u, gamma, step));
    }
    return solution;
}

} // namespace reference
