// One set_up for each kind of problem, defined beside its stepper. It checks the problem and its
// options, and picks the stepper for them.
#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

template <class T> struct Setup {
    Mass mass;
    std::unique_ptr<Stepper<T>> stepper;
    std::size_t fields = 1;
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
Setup<T> set_up(const LocalDomain& domain, const System<T>& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution);

} // namespace afsbp::detail
