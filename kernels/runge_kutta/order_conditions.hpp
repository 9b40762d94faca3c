// Order conditions for tableaux that were copied from a printed table, with six decimals or more.
#pragma once

#include <afsbp/tableau.hpp>

namespace afsbp::detail {

// Whether a sum of products of `degree` entries is `exact`, as far as their rounding can tell.
[[nodiscard]] bool meets_condition(const Tableau& tableau, int degree, double sum, double exact);

// The tableau to step with: b and A are scaled so that the conditions of order 1 and 2 hold exactly
// if they hold as printed. Otherwise the error would stop falling at the size of the rounding.
[[nodiscard]] Tableau consistent(const Tableau& printed);

} // namespace afsbp::detail
