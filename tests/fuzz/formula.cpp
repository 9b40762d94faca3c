// Whatever the bytes, the formula reader refuses them as bad input, or gives a program whose value
// and derivative are the same in a batch as one at a time.
#include "formula/expression.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string_view>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's entry point
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    std::optional<afsbp::cli::Expression> formula;
    try {
        formula.emplace(std::string_view(reinterpret_cast<const char*>(bytes), size), "x");
    } catch (const std::invalid_argument&) {
        return 0;
    }

    const auto differ = [](double a, double b) {
        return a != b && !(std::isnan(a) && std::isnan(b));
    };
    const std::array x{0.0, 1.0, -2.5, 1e300, 0.7, -1e-310, 3.0, 800.0, -1.0};
    auto values = x;
    auto slopes = x;
    (*formula)(x, values, slopes);
    for (std::size_t i = 0; i < x.size(); ++i) {
        double value = 0;
        double slope = 0;
        (*formula)({&x[i], 1}, {&value, 1}, {&slope, 1});
        if (differ(values[i], (*formula)(x[i])) || differ(slopes[i], slope)) {
            std::abort();
        }
    }
    return 0;
}
