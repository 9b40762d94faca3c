// Projection, sampling and the error norms, for any domain and any function.
#pragma once

#include "projection/region.hpp"
#include "projection/runs.hpp"

namespace afsbp::detail {

template <class T>
void fill_state(const Region& region, const UserFunction& f, CellValue kind, std::span<T> u,
                const Execution& execution);

template <class T>
double distance_l1(const Region& region, std::span<const T> u, const UserFunction& f,
                   const Execution& execution);

template <class T>
double distance_l2(const Region& region, std::span<const T> u, const UserFunction& f,
                   const Execution& execution);

} // namespace afsbp::detail
