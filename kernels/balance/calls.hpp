// The calls on a rank's part of a state, for the MPI library too. Each is collective.
#pragma once

#include "balance/part.hpp"

template <afsbp::Real T> struct AFSBP_API afsbp::BalanceLaw::OnRanks {
    static void slopes(const detail::LocalDomain& domain, const BalanceLaw& problem, double t,
                       std::span<const T> u, std::span<T> out, const Execution& execution);
    static double energy(const detail::LocalDomain& domain, const BalanceLaw& problem,
                         std::span<const T> u, const Execution& execution);
};

namespace afsbp::detail {

// The product of one field in the diagonal masses.
template <class T>
double box_inner(const LocalDomain& domain, const Box& box, std::span<const T> u,
                 std::span<const T> v, const Execution& execution);

// The same in a mass along each axis of a whole, periodic box.
template <class T> class TensorMass {
public:
    TensorMass(const Box& box, const Mass& mass, const Execution& execution);
    double operator()(std::span<const T> u, std::span<const T> v);

private:
    Box box_;
    Mass mass_;
    Execution execution_;
    std::array<Vector<T>, 2> products_;
};

} // namespace afsbp::detail
