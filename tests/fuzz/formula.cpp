// Whatever the bytes, the formula reader refuses them as bad input, or gives a program that reads
// only values which it has computed, and has the same result without its skips.
#include "formula/parser.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's entry point
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace afsbp::cli::formula;
    constexpr std::array<std::string_view, 2> variables{"x", "y"};
    Program program;
    try {
        program = parse({reinterpret_cast<const char*>(bytes), size}, variables);
    } catch (const std::invalid_argument&) {
        return 0;
    }

    Program unskipped = program;
    for (Index i = 0; i < unskipped.instructions.size(); ++i) {
        Instruction& step = unskipped.instructions[i];
        if (step.operation == Operation::skip_if || step.operation == Operation::skip_unless) {
            step = {Operation::number};
        } else if (i >= variables.size() && (step.a >= i || step.b >= i || step.c >= i)) {
            std::abort();
        }
    }
    for (const std::array values : {std::array{0.0, 1.0}, std::array{-2.5, 1e300}}) {
        const double value = program.run(values);
        const double expected = unskipped.run(values);
        if (std::bit_cast<std::uint64_t>(value) != std::bit_cast<std::uint64_t>(expected) &&
            !(std::isnan(value) && std::isnan(expected))) {
            std::abort();
        }
    }
    return 0;
}
