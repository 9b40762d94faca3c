// A compiled formula: a flat list of instructions, each of which computes one value from earlier
// ones. Nothing is reordered or fused, so a formula rounds as it is written.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace afsbp::cli::formula {

struct Builtin;

enum class Operation : std::uint8_t {
    number,
    variable, // the a-th
    negate,
    add,
    subtract,
    multiply,
    divide,
    power,
    less,
    less_equal,
    greater,
    greater_equal,
    equal,
    not_equal,
    both,
    either,
    call_unary,
    call_binary,
    select, // a ? b : c
    // If a is zero, or is not, no select needs the values from here up to and including b. These
    // two only save work: the result is the same if they are ignored.
    skip_unless,
    skip_if,
};

/// Names an instruction, and the value that it computes.
using Index = std::uint32_t;

struct Instruction {
    Operation operation;
    Index a = 0;
    Index b = 0;
    Index c = 0;
    double number = 0;
    const Builtin* function = nullptr;
};

struct Program {
    std::vector<Instruction> instructions;
    Index result = 0;

    /// Keeps no state, so several threads may call it at once.
    [[nodiscard]] double run(std::span<const double> variables) const;
};

} // namespace afsbp::cli::formula
