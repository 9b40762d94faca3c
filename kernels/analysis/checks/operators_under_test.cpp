#include "analysis/checks/operators_under_test.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace afsbp::detail {
namespace {

// From Knuth's linear congruential generator, so that every platform tests the same state.
State random_state(const Grid& grid, const Execution& execution) {
    State u(grid.size(), execution);
    std::uint64_t bits = 1;
    for (double& value : u) {
        bits = bits * 6364136223846793005U + 1442695040888963407U;
        value = static_cast<double>(bits >> 11) * 0x1p-52 - 1;
    }
    return u;
}

} // namespace

OperatorsUnderTest::OperatorsUnderTest(const Grid& on, const Execution& how,
                                       std::function<Operator(const Operator&)> alter)
    : grid(on), execution(how), cells(static_cast<double>(on.cells())), u(random_state(on, how)),
      alter_(alter ? std::move(alter) : [](const Operator& op) { return op; }) {}

State OperatorsUnderTest::uniform(double point, double average) const {
    State v(grid.size(), execution);
    for (std::size_t i = 0; i < v.size(); i += 2) {
        v[i] = point;
        v[i + 1] = average;
    }
    return v;
}

State OperatorsUnderTest::times(const Operator& op, Values v) const {
    State result(grid.size(), execution);
    apply(op, v, result, 1, 0, execution);
    return result;
}

void OperatorsUnderTest::add(State& sum, double factor, const Operator& op, Values v) const {
    apply(op, v, sum, factor, 1, execution);
}

double OperatorsUnderTest::inner(const Mass& mass, Values v, Values w) const {
    return afsbp::inner(mass, v, w, execution);
}

double OperatorsUnderTest::total(const std::function<double(std::size_t)>& term) const {
    const int threads = team_size(execution, grid.cells(), tuning::threaded_pass_cells);
    return static_cast<double>(
        sum_over_blocks<long double>(grid.cells(), threads, execution, [&](Range block) {
            long double sum = 0;
            for (std::size_t cell = block.begin; cell < block.end; ++cell) {
                sum += term(cell);
            }
            return sum;
        }));
}

std::size_t OperatorsUnderTest::index(std::size_t cell, int offset) const {
    const std::size_t unwrapped = 2 * cell + static_cast<std::size_t>(offset);
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a grid has a cell
    return unwrapped < grid.size() ? unwrapped : (unwrapped + 2 * grid.size()) % grid.size();
}

// Entry by entry: in an inner product, an error in one row would fade as the grid grows.
double OperatorsUnderTest::adjoint_defect(const Mass& mass, const Operator& plus,
                                          const Operator& minus) const {
    State sum = times(mass, times(plus, u));
    add(sum, 1, transpose(minus), times(mass, u));
    return max_norm(sum) / (row_norm(mass) * row_norm(plus));
}

double OperatorsUnderTest::difference(const Operator& a, const Operator& b) const {
    State sum = times(a, u);
    add(sum, -1, b, u);
    return max_norm(sum) / row_norm(b);
}

double OperatorsUnderTest::null_defect(const Operator& op, Values v) const {
    return max_norm(times(op, v)) / row_norm(op);
}

double OperatorsUnderTest::length_defect(const Mass& mass, Values v) const {
    return (energy(mass, v, execution) - grid.length()) / (cells * row_norm(mass));
}

double OperatorsUnderTest::semidefinite_defect(const Mass& mass, std::size_t zeros) const {
    const Definiteness signs = definiteness(mass, execution);
    return holds(signs.positive_semidefinite() && signs.zero == zeros);
}

double OperatorsUnderTest::basis_defect(const MassFamily& family,
                                        std::initializer_list<MassParameters> members) const {
    if (family.size() != members.size()) {
        return holds(false);
    }
    Worst defect;
    for (std::size_t i = 0; i < family.size(); ++i) {
        defect.add(difference(banded(members.begin()[i]), {grid, family[i].stencil, grid.dx()}));
    }
    return defect.value();
}

double
OperatorsUnderTest::nullspace_defect(const Operator& op,
                                     std::initializer_list<std::array<double, 2>> span) const {
    Worst defect;
    for (const auto [point, average] : span) {
        defect.add(null_defect(op, uniform(point, average)));
    }
    return defect.add(holds(nullspace(op, execution).size() == span.size())).value();
}

double max_norm(Values values) {
    Worst largest;
    for (const double value : values) {
        largest.add(value);
    }
    return largest.value();
}

} // namespace afsbp::detail
