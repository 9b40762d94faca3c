// One set_up for each kind of problem, defined beside its stepper. It checks the problem and its
// options, and picks the stepper for them.
#pragma once

#include "balance/part.hpp"
#include "domain/digest.hpp"
#include "domain/local_domain.hpp"
#include "domain/size_checks.hpp"
#include "stepping/stepper.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace afsbp::detail {

// The cells that threads and ranks share out, and how a state holds them. A problem that is not on
// a periodic Grid overloads both.
template <class Problem> Grid grid_in(const Problem& problem) {
    return problem.grid;
}
inline Grid grid_in(const Operator& problem) {
    return problem.grid();
}
template <class Problem> Layout layout_of(const Problem& /*problem*/) {
    return {};
}

inline Grid grid_in(const Transport& problem) {
    return problem.mesh().grid();
}
inline Layout layout_of(const Transport& problem) {
    return {.is_periodic = !problem.mesh().is_open()};
}

// The integrator fills this in, so a set_up finds `relax` among its options.
template <class Problem> bool relaxes_by_default(const Problem& /*problem*/) {
    return false;
}
inline bool relaxes_by_default(const Advection& /*problem*/) {
    return true;
}
inline bool relaxes_by_default(const Advection2D& problem) {
    return problem.variant == Variant::tensor;
}

// Throws unless this rank's part of a state has that many values.
using SizeCheck = std::function<void(std::size_t)>;

inline SizeCheck size_check(const Subdomain& part, std::size_t fields = 1) {
    return [part, fields](std::size_t size) { require_size("u", size, part, fields); };
}

template <class T> struct Setup {
    Setup(std::unique_ptr<Stepper<T>> made, SizeCheck check, const Digest& numbers,
          const std::optional<Mass>& on_grid = {})
        : stepper(std::move(made)), require_state(std::move(check)), digest(numbers),
          mass(on_grid) {}

    std::unique_ptr<Stepper<T>> stepper;
    SizeCheck require_state;
    // Of the problem's own numbers, on which all ranks must agree.
    Digest digest;
    std::optional<Mass> mass;
};

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Advection& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);
template <class T>
Setup<T> set_up(const LocalDomain& domain, const Operator& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);
template <class T>
Setup<T> set_up(const LocalDomain& domain, const ConservationLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);
template <class T>
Setup<T> set_up(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);
template <class T>
Setup<T> set_up(const LocalDomain& domain, const System<T>& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);

// In two dimensions, a row of the grid counts as one cell.
inline Grid grid_in(const Advection2D& problem) {
    return problem.grid.y();
}
inline Layout layout_of(const Advection2D& problem) {
    return {.values_per_cell = static_cast<Index>(2 * problem.grid.x().size())};
}
template <class T>
Setup<T> set_up(const LocalDomain& domain, const Advection2D& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);

inline Grid grid_in(const BalanceLaw& problem) {
    return problem.box().whole().grid();
}
template <class T>
Setup<T> set_up(const LocalDomain& domain, const BalanceLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);

} // namespace afsbp::detail
