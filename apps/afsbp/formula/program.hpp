// A formula as a flat list of instructions, each of which computes one value from earlier ones.
// Nothing is reordered or fused, so a formula rounds as it is written.
#pragma once

#include <cstdint>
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
    // The functions that run on the vector units. The compiler puts them in place of calls.
    abs,
    sqrt,
    exp,
    sin,
    cos,
    min,
    max,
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

    /// How many of a, b and c are values.
    [[nodiscard]] int operands() const {
        const auto is = [this](auto... any) { return ((operation == any) || ...); };
        return is(Operation::number, Operation::variable) ? 0
               : is(Operation::negate, Operation::call_unary, Operation::abs, Operation::sqrt,
                    Operation::exp, Operation::sin, Operation::cos)
                   ? 1
               : is(Operation::select) ? 3
                                       : 2;
    }
};

struct Program {
    /// The variables come first.
    std::vector<Instruction> instructions;
    std::vector<Index> results;
};

} // namespace afsbp::cli::formula
