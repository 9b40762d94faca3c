// Comparisons that say where they failed. A NaN fails each of those with a tolerance.
#pragma once

#include "reference/matrix.hpp"

#include <afsbp/afsbp.hpp>
#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <limits>
#include <ostream>
#include <span>
#include <string>
#include <string_view>

namespace afsbp {

void PrintTo(const Progress& progress, std::ostream* out);

namespace test {

using reference::Number;
using reference::State;

using Precisions = testing::Types<double, float>;

template <Real T> constexpr double epsilon = std::numeric_limits<T>::epsilon();
template <Real T> constexpr T not_a_number = std::numeric_limits<T>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

testing::AssertionResult near(Number actual, Number expected, Number tolerance);
testing::AssertionResult near(const State& actual, const State& expected, Number tolerance);
testing::AssertionResult near(std::span<const double> actual, const State& expected,
                              Number tolerance);
testing::AssertionResult near(std::span<const float> actual, const State& expected,
                              Number tolerance);

testing::AssertionResult same_bits(std::span<const double> a, std::span<const double> b);
testing::AssertionResult same_bits(std::span<const float> a, std::span<const float> b);

/// Whether `call` throws std::invalid_argument, with each of `words` in its message.
testing::AssertionResult refuses(const std::function<void()>& call,
                                 std::initializer_list<std::string_view> words = {});

/// For failure messages: "avx2 on 3 threads".
std::string describe(const Execution& execution);

} // namespace test
} // namespace afsbp
