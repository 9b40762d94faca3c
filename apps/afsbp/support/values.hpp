// States whose precision is chosen at run time.
#pragma once

#include <span>
#include <variant>

namespace afsbp::cli {

using Values = std::variant<std::span<const double>, std::span<const float>>;
using MutableValues = std::variant<std::span<double>, std::span<float>>;

/// For std::visit, with a lambda for each alternative.
// NOLINTNEXTLINE(misc-multiple-inheritance)
template <class... Cases> struct Overloaded : Cases... { using Cases::operator()...; };
template <class... Cases> Overloaded(Cases...) -> Overloaded<Cases...>;

} // namespace afsbp::cli
