#include "balance/calls.hpp"

#include "balance/passes.hpp"
#include "domain/size_checks.hpp"
#include "operators/distributed.hpp"

namespace afsbp {
namespace detail {
namespace {

LocalDomain whole_of(const BalanceLaw& problem) {
    return {problem.box().whole().grid(), nullptr, layout_of(problem)};
}

// Σ weight(node) u v over consecutive nodes of an axis. A point has 1/4 of a cell, or 1/8 at a
// side.
template <class T>
double line_product(const Box& box, int axis, std::size_t first, std::size_t count, const T* u,
                    const T* v) {
    std::array<double, 8> sums{};
    std::size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size()) {
        for (std::size_t k = 0; k < sums.size(); ++k) {
            sums[k] += static_cast<double>(u[i + k]) * v[i + k];
        }
    }
    for (; i < count; ++i) {
        sums[i % 2] += static_cast<double>(u[i]) * v[i];
    }
    double sum = (sums[0] + sums[2] + sums[4] + sums[6]) / 4 +
                 0.75 * (sums[1] + sums[3] + sums[5] + sums[7]);
    for (const std::size_t side : {std::size_t{0}, box.grid(axis).size()}) {
        if (!box.is_periodic(axis) && side >= first && side < first + count) {
            sum -= static_cast<double>(u[side - first]) * v[side - first] / 8;
        }
    }
    return sum * box.grid(axis).dx();
}

// Σ weight(line) term(line, first, count), in blocks that do not depend on the threads.
template <class Term>
long double sum_over_lines(std::size_t size, std::size_t line_size, const Execution& execution,
                           const Term& term) {
    const std::size_t blocks = divide_up(line_size, 2 * tuning::sum_block_cells);
    const int threads = team_size(execution, size / 2, tuning::threaded_pass_cells);
    return sum_over_blocks<long double>(
        size == 0 ? 0 : size / line_size * blocks, threads, execution,
        [&](Range block) {
            const std::size_t first = block.begin % blocks * 2 * tuning::sum_block_cells;
            return term(block.begin / blocks, first,
                        std::min(2 * tuning::sum_block_cells, line_size - first));
        },
        1);
}

template <class T>
double energy_in(const BalanceLaw& problem, const Mass& mass, std::span<const T> u,
                 const Execution& execution) {
    require_box_size("u", u.size(), problem, problem.box().whole());
    TensorMass<T> inner(problem.box(), mass, execution);
    double sum = 0;
    for (std::size_t first = 0; first < u.size(); first += problem.box().size()) {
        const std::span<const T> field = u.subspan(first, problem.box().size());
        sum += inner(field, field);
    }
    return sum;
}

} // namespace

template <class T>
double box_inner(const LocalDomain& domain, const Box& box, std::span<const T> u,
                 std::span<const T> v, const Execution& execution) {
    const bool is_plane = box.dimensions() == 2;
    const std::size_t offset = 2 * domain.subdomain().first();
    const std::size_t width = is_plane ? box.extent(0) : u.size();
    const auto term = [&](std::size_t line, std::size_t first, std::size_t count) {
        const std::size_t node = offset + line;
        const bool is_side =
            is_plane && !box.is_periodic(1) && (node == 0 || node == box.grid(1).size());
        const double weight = !is_plane ? 1
                                        : box.grid(1).dx() * (node % 2 != 0 ? 0.75
                                                              : is_side     ? 0.125
                                                                            : 0.25);
        const std::size_t i = line * width + first;
        return weight * line_product(box, 0, first + (is_plane ? 0 : offset), count, &u[i], &v[i]);
    };
    return static_cast<double>(
        distributed::sum(domain, [&] { return sum_over_lines(u.size(), width, execution, term); }));
}

template <class T>
TensorMass<T>::TensorMass(const Box& box, const Mass& mass, const Execution& execution)
    : box_(box), mass_(mass), execution_(execution) {
    require_same_grid("the mass", mass.grid(), "the box in x", box.grid(0));
    if (!box.is_periodic(0) || !box.is_periodic(1)) {
        reject("a mass can be chosen only on a periodic box; any other has the diagonal one");
    }
    if (box.dimensions() == 2) {
        products_ = {Vector<T>(box.size(), execution), Vector<T>(box.size(), execution)};
    }
}

// One axis for each factor keeps the digits of a mass that vanishes on constants.
template <class T> double TensorMass<T>::operator()(std::span<const T> u, std::span<const T> v) {
    if (box_.dimensions() == 1) {
        return inner(mass_, u, v, execution_);
    }
    const double ratio = box_.grid(1).dx() / box_.grid(0).dx();
    const std::array shape{box_.extent(1), box_.extent(0)};
    apply_along(mass_, 1, shape, u, products_[0], 1, 0, execution_);
    apply_along({box_.grid(1), mass_.stencil(), mass_.scale() * ratio, mass_.mean_weight() * ratio},
                0, shape, v, products_[1], 1, 0, execution_);
    return static_cast<double>(sum_over_lines(
        u.size(), u.size(), execution_, [&](std::size_t, std::size_t first, std::size_t count) {
            long double sum = 0;
            for (std::size_t i = first; i < first + count; ++i) {
                sum += static_cast<double>(products_[0][i]) * products_[1][i];
            }
            return sum;
        }));
}

template double box_inner(const LocalDomain&, const Box&, std::span<const double>,
                          std::span<const double>, const Execution&);
template double box_inner(const LocalDomain&, const Box&, std::span<const float>,
                          std::span<const float>, const Execution&);
template class TensorMass<double>;
template class TensorMass<float>;

} // namespace detail

using namespace detail;

template <Real T>
void BalanceLaw::OnRanks<T>::slopes(const LocalDomain& domain, const BalanceLaw& problem, double t,
                                    std::span<const T> u, std::span<T> out,
                                    const Execution& execution) {
    std::optional<BoxPasses<T>> passes;
    domain.together([&](Reduction&) {
        require_finite("t", t);
        require_box_size("u", u.size(), problem, domain.subdomain());
        require_box_size("out", out.size(), problem, domain.subdomain());
        require_apart<T>("u", u, out);
        passes.emplace(domain, problem, execution);
    });
    passes->pass.finds_speeds = false;
    passes->slopes(u, t, out);
}

template <Real T>
double BalanceLaw::OnRanks<T>::energy(const LocalDomain& domain, const BalanceLaw& problem,
                                      std::span<const T> u, const Execution& execution) {
    std::optional<BoxPasses<T>> passes;
    domain.together([&](Reduction&) {
        require_box_size("u", u.size(), problem, domain.subdomain());
        if (problem.equation().functions<T>().entropy) {
            passes.emplace(domain, problem, execution);
        }
    });
    if (passes) {
        return passes->entropy(u);
    }
    const std::size_t size = problem.box().size(domain.subdomain());
    double sum = 0;
    for (std::size_t field = 0; field < problem.equation().fields(); ++field) {
        const std::span<const T> own = u.subspan(field * size, size);
        sum += box_inner(domain, problem.box(), own, own, execution);
    }
    return sum;
}

template struct BalanceLaw::OnRanks<double>;
template struct BalanceLaw::OnRanks<float>;

void right_hand_side(const BalanceLaw& problem, double t, std::span<const double> u,
                     std::span<double> out, const Execution& execution) {
    BalanceLaw::OnRanks<double>::slopes(whole_of(problem), problem, t, u, out, execution);
}

double energy(const BalanceLaw& problem, std::span<const double> u, const Execution& execution) {
    return BalanceLaw::OnRanks<double>::energy(whole_of(problem), problem, u, execution);
}

double energy(const BalanceLaw& problem, const Mass& mass, std::span<const double> u,
              const Execution& execution) {
    return energy_in(problem, mass, u, execution);
}

void right_hand_side(const BalanceLaw& problem, double t, std::span<const float> u,
                     std::span<float> out, const Execution& execution) {
    BalanceLaw::OnRanks<float>::slopes(whole_of(problem), problem, t, u, out, execution);
}

double energy(const BalanceLaw& problem, std::span<const float> u, const Execution& execution) {
    return BalanceLaw::OnRanks<float>::energy(whole_of(problem), problem, u, execution);
}

double energy(const BalanceLaw& problem, const Mass& mass, std::span<const float> u,
              const Execution& execution) {
    return energy_in(problem, mass, u, execution);
}

} // namespace afsbp
