#include "formula/compiler.hpp"

#include "formula/builtins.hpp"
#include "formula/evaluator.hpp"
#include "formula/parser.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

namespace afsbp::cli::formula {
namespace {

// Up to here the products are within a few units in the last place, and far quicker than pow.
constexpr double largest_product_power = 8;

class Builder {
public:
    // The new instruction for each of a program's. Its variables stay variables unless `arguments`
    // stand for them.
    std::vector<Index> append(const Program& program, std::span<const Index> arguments = {}) {
        std::vector<Index> values;
        for (Instruction instruction : program.instructions) {
            Index* const operands[] = {&instruction.a, &instruction.b, &instruction.c};
            for (int n = 0; n < instruction.operands(); ++n) {
                *operands[n] = values[*operands[n]];
            }
            const bool is_argument =
                instruction.operation == Operation::variable && !arguments.empty();
            values.push_back(is_argument ? arguments[instruction.a] : emit(instruction));
        }
        return values;
    }

    Index emit(Instruction instruction) {
        if (const auto folded = fold(instruction)) {
            return number(*folded);
        }
        if (instruction.function != nullptr) {
            instruction.operation =
                operation_of(*instruction.function).value_or(instruction.operation);
        }
        if (const auto cheaper = reduce_strength(instruction)) {
            return *cheaper;
        }
        return intern(instruction);
    }

    Index number(double value) { return intern({.operation = Operation::number, .number = value}); }

    [[nodiscard]] std::optional<double> constant(Index value) const {
        const Instruction& instruction = instructions_[value];
        return instruction.operation == Operation::number ? std::optional(instruction.number)
                                                          : std::nullopt;
    }

    Program finish(std::vector<Index> results) && {
        return {std::move(instructions_), std::move(results)};
    }

private:
    [[nodiscard]] std::optional<double> fold(const Instruction& instruction) const {
        const Index operands[] = {instruction.a, instruction.b, instruction.c};
        double values[3] = {};
        for (int n = 0; n < instruction.operands(); ++n) {
            const auto value = constant(operands[n]);
            if (!value) {
                return std::nullopt;
            }
            values[n] = *value;
        }
        return instruction.operands() > 0
                   ? std::optional(evaluate_once(instruction, values[0], values[1], values[2]))
                   : std::nullopt;
    }

    std::optional<Index> reduce_strength(const Instruction& instruction) {
        const auto b = instruction.operands() == 2 ? constant(instruction.b) : std::nullopt;
        if (!b) {
            return std::nullopt;
        }
        if (instruction.operation == Operation::power && *b >= 0 && *b <= largest_product_power &&
            *b == std::floor(*b)) {
            return whole_power(instruction.a, static_cast<int>(*b));
        }
        // The inverse of a power of two is exact.
        if (int exponent = 0; instruction.operation == Operation::divide && std::isnormal(1 / *b) &&
                              std::abs(std::frexp(*b, &exponent)) == 0.5) {
            return intern({Operation::multiply, instruction.a, number(1 / *b)});
        }
        return std::nullopt;
    }

    Index whole_power(Index base, int exponent) {
        if (exponent < 2) {
            return exponent == 1 ? base : number(1);
        }
        const Index smaller = whole_power(base, exponent / 2);
        return intern({Operation::multiply, smaller, whole_power(base, exponent - exponent / 2)});
    }

    Index intern(const Instruction& instruction) {
        const auto& [operation, a, b, c, value, function] = instruction;
        const auto [place, is_new] =
            known_.try_emplace({operation, a, b, c, std::bit_cast<std::uint64_t>(value), function},
                               static_cast<Index>(instructions_.size()));
        if (is_new) {
            instructions_.push_back(instruction);
        }
        return place->second;
    }

    std::vector<Instruction> instructions_;
    std::map<std::tuple<Operation, Index, Index, Index, std::uint64_t, const Builtin*>, Index>
        known_;
};

// Forward-mode automatic differentiation. A slope that is known to be zero drops its term, even if
// the other factor is not finite.
class Differentiator {
public:
    Differentiator(Builder& builder, std::vector<Index> values)
        : builder_(builder), values_(std::move(values)) {}

    Index slope_of(const Program& program) {
        for (const Instruction& instruction : program.instructions) {
            slopes_.push_back(next_slope(instruction));
        }
        return slopes_[program.results.front()];
    }

private:
    Index next_slope(const Instruction& instruction) {
        if (instruction.operands() == 0) {
            return builder_.number(
                instruction.operation == Operation::variable && instruction.a == 0 ? 1 : 0);
        }
        switch (instruction.operation) {
        case Operation::negate:
            return chain_rule(instruction, "-1", "");
        case Operation::add:
            return chain_rule(instruction, "1", "1");
        case Operation::subtract:
            return chain_rule(instruction, "1", "-1");
        case Operation::multiply:
            return chain_rule(instruction, "y", "x");
        case Operation::divide:
            return chain_rule(instruction, "1/y", "-f/y");
        case Operation::power:
            return chain_rule(instruction, *find_function("pow"));
        case Operation::call_unary:
        case Operation::call_binary:
            return instruction.function->reduction == Builtin::Reduction::fold
                       ? slope_of_chosen(instruction)
                       : chain_rule(instruction, *instruction.function);
        case Operation::select:
            return builder_.emit({Operation::select, values_[instruction.a], slopes_[instruction.b],
                                  slopes_[instruction.c]});
        default: // a truth value
            return builder_.number(0);
        }
    }

    // Of min or max. The other argument, or its slope, need not be finite.
    Index slope_of_chosen(const Instruction& instruction) {
        const Index first = slopes_[instruction.a];
        const Index second = slopes_[instruction.b];
        if (first == second) {
            return first;
        }
        const auto unless_chosen = [&](Index argument, Index other_slope, Index otherwise) {
            const Index is_other =
                builder_.emit({Operation::not_equal, values_[slopes_.size()], values_[argument]});
            return builder_.emit({Operation::select, is_other, other_slope, otherwise});
        };
        const Index mean =
            times(builder_.number(0.5), builder_.emit({Operation::add, first, second}));
        return unless_chosen(instruction.a, second, unless_chosen(instruction.b, first, mean));
    }

    Index chain_rule(const Instruction& instruction, const Builtin& function) {
        return chain_rule(instruction, function.by_x, function.by_y);
    }

    Index chain_rule(const Instruction& instruction, std::string_view by_x, std::string_view by_y) {
        const std::array arguments{values_[instruction.a], values_[instruction.b],
                                   values_[slopes_.size()]};
        const auto term = [&](std::string_view partial, Index slope) {
            constexpr std::array<std::string_view, 3> names{"x", "y", "f"};
            const Program program = parse(partial, names);
            return is(slope, 0)
                       ? slope
                       : times(builder_.append(program, arguments)[program.results.front()], slope);
        };
        const Index first = term(by_x, slopes_[instruction.a]);
        const Index second =
            instruction.operands() == 2 ? term(by_y, slopes_[instruction.b]) : builder_.number(0);
        return is(first, 0)    ? second
               : is(second, 0) ? first
                               : builder_.emit({Operation::add, first, second});
    }

    Index times(Index a, Index b) {
        return is(a, 0) || is(b, 1) ? a : is(a, 1) ? b : builder_.emit({Operation::multiply, a, b});
    }

    [[nodiscard]] bool is(Index value, double number) const {
        return builder_.constant(value) == number;
    }

    Builder& builder_;
    std::vector<Index> values_;
    std::vector<Index> slopes_;
};

} // namespace

Program simplified(const Program& program) {
    Builder builder;
    const Index value = builder.append(program)[program.results.front()];
    return std::move(builder).finish({value});
}

Program with_derivative(const Program& program) {
    Builder builder;
    const std::vector<Index> values = builder.append(program);
    const Index slope = Differentiator(builder, values).slope_of(program);
    return std::move(builder).finish({values[program.results.front()], slope});
}

} // namespace afsbp::cli::formula
