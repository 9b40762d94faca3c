// The operators' calls on a rank's part of a state. Each is collective, and gives the result for
// the whole grid.
#pragma once

#include "domain/local_domain.hpp"

#include <algorithm>
#include <array>

namespace afsbp::detail::distributed {

template <class T> Ghosted<T> exchange_halo(const LocalDomain& domain, std::span<const T> u) {
    domain.start_exchange(u, LocalDomain::operator_ghost_cells);
    return domain.finish_exchange(u, LocalDomain::operator_ghost_cells);
}

// Calls action(u), with ghost cells enough for any operator unless u is whole.
template <class T, class Action>
void with_ghosts(const LocalDomain& domain, std::span<const T> u, const Action& action) {
    if (domain.is_whole()) {
        action(u);
        return;
    }
    const Ghosted<T> ghosted = exchange_halo(domain, u);
    domain.together([&](Reduction&) { action(ghosted); });
}

template <class Term> long double sum(const LocalDomain& domain, const Term& term) {
    return domain.together([&](Reduction& reduction) { reduction.sum = term(); }).sum;
}

template <class T>
double integral(const LocalDomain& domain, std::span<const T> u, const Execution& execution) {
    return static_cast<double>(
        sum(domain, [&] { return afsbp::integral(domain.subdomain(), u, execution); }));
}

template <class T>
double form(const LocalDomain& domain, const Mass& mass, const Ghosted<T>& u, const Ghosted<T>& v,
            const Execution& execution) {
    const Mass stencil({mass.grid(), mass.stencil(), mass.scale()});
    long double total = sum(domain, [&] { return afsbp::inner(stencil, u, v, execution); });
    if (mass.mean_weight() != 0) {
        const Grid& grid = mass.grid();
        total += mass.mean_weight() * (integral(domain, u.own, execution) / grid.length()) *
                 (integral(domain, v.own, execution) / grid.dx());
    }
    return static_cast<double>(total);
}

template <class T>
double inner(const LocalDomain& domain, const Mass& mass, std::span<const T> u,
             std::span<const T> v, const Execution& execution) {
    if (domain.is_whole()) {
        return afsbp::inner(mass, u, v, execution);
    }
    std::array<T, 2 * LocalDomain::operator_ghost_cells> after_u{};
    std::ranges::copy(exchange_halo(domain, u).right, after_u.begin());
    return form<T>(domain, mass, {{}, u, after_u}, exchange_halo(domain, v), execution);
}

template <class T>
double energy(const LocalDomain& domain, const Mass& mass, std::span<const T> u,
              const Execution& execution) {
    if (domain.is_whole()) {
        return afsbp::energy(mass, u, execution);
    }
    const Ghosted<T> ghosted = exchange_halo(domain, u);
    return form(domain, mass, ghosted, ghosted, execution);
}

} // namespace afsbp::detail::distributed
