// From a program as it was written to one that is quick to run, and to its derivative.
#pragma once

#include "formula/program.hpp"

namespace afsbp::cli::formula {

/// Computes constants and repeated parts once, and whole powers up to the eighth by products.
[[nodiscard]] Program simplified(const Program& program);

/// The same with a second result: the derivative by the first variable, from the chain rule.
[[nodiscard]] Program with_derivative(const Program& program);

} // namespace afsbp::cli::formula
