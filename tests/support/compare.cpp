#include "support/compare.hpp"

#include <cmath>
#include <cstring>
#include <stdexcept>

namespace afsbp {

void PrintTo(const Progress& progress, std::ostream* out) {
    out->precision(17);
    *out << "step " << progress.steps << " at " << progress.time << " + " << progress.time_remainder
         << ", gamma " << progress.gamma << " in [" << progress.gamma_min << ", "
         << progress.gamma_max << "], " << progress.retries << " retries, " << progress.fallbacks
         << " fallbacks";
}

namespace test {

namespace {

using testing::AssertionFailure;
using testing::AssertionResult;
using testing::AssertionSuccess;

bool is_near(Number actual, Number expected, Number tolerance) {
    return std::isfinite(tolerance) && std::abs(actual - expected) <= tolerance;
}

template <class T>
AssertionResult all_near(std::span<const T> actual, const State& expected, Number tolerance) {
    if (actual.size() != expected.size()) {
        return AssertionFailure() << "sizes " << actual.size() << " and " << expected.size();
    }
    for (std::size_t i = 0; i < actual.size(); ++i) {
        if (!is_near(actual[i], expected[i], tolerance)) {
            return near(actual[i], expected[i], tolerance)
                   << " at entry " << i << " of " << actual.size();
        }
    }
    return AssertionSuccess();
}

template <class T> AssertionResult all_same(std::span<const T> a, std::span<const T> b) {
    if (a.size() != b.size()) {
        return AssertionFailure() << "sizes " << a.size() << " and " << b.size();
    }
    for (std::size_t i = 0; i < a.size(); ++i) {
        if (std::memcmp(std::as_bytes(a.subspan(i)).data(), std::as_bytes(b.subspan(i)).data(),
                        sizeof(T)) != 0) {
            return AssertionFailure()
                   << static_cast<double>(a[i]) << " and " << static_cast<double>(b[i])
                   << " at entry " << i << " of " << a.size();
        }
    }
    return AssertionSuccess();
}

} // namespace

AssertionResult near(Number actual, Number expected, Number tolerance) {
    if (is_near(actual, expected, tolerance)) {
        return AssertionSuccess();
    }
    return AssertionFailure() << actual << " is off " << expected << " by " << actual - expected
                              << ", beyond " << tolerance;
}

AssertionResult near(const State& actual, const State& expected, Number tolerance) {
    return all_near<Number>(actual, expected, tolerance);
}

AssertionResult near(std::span<const double> actual, const State& expected, Number tolerance) {
    return all_near(actual, expected, tolerance);
}

AssertionResult near(std::span<const float> actual, const State& expected, Number tolerance) {
    return all_near(actual, expected, tolerance);
}

AssertionResult same_bits(std::span<const double> a, std::span<const double> b) {
    return all_same(a, b);
}

AssertionResult same_bits(std::span<const float> a, std::span<const float> b) {
    return all_same(a, b);
}

AssertionResult refuses(const std::function<void()>& call,
                        std::initializer_list<std::string_view> words) {
    try {
        call();
    } catch (const std::invalid_argument& error) {
        const std::string message = error.what();
        for (const std::string_view word : words) {
            if (message.find(word) == std::string::npos) {
                return AssertionFailure() << '"' << message << "\" does not name " << word;
            }
        }
        return AssertionSuccess() << message;
    }
    return AssertionFailure() << "nothing was thrown";
}

std::string describe(const Execution& execution) {
    const std::string isa(execution.isa ? isa_name(*execution.isa) : "the default instruction set");
    return isa + " on " + std::to_string(execution.threads) + " threads";
}

} // namespace test
} // namespace afsbp
