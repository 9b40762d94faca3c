// Recursive descent. From the loosest binding to the tightest:
//
//   conditional = disjunction ["?" conditional ":" conditional]
//   disjunction = conjunction {"||" conjunction}
//   conjunction = chain {"&&" chain}
//   chain       = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
//   sum         = product {("+" | "-") product}
//   product     = factor {("*" | "/") factor}
//   factor      = ("+" | "-") factor | primary ["^" factor]
//   primary     = number | name | name "(" conditional {"," conditional} ")" | "(" conditional ")"
#include "formula/parser.hpp"

#include "formula/advice.hpp"
#include "formula/builtins.hpp"
#include "formula/tokens.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace afsbp::cli::formula {
namespace {

constexpr std::size_t max_formula_length = 10'000;
// The parser recurses for each level, which takes up to 11 kB of stack under sanitizers.
constexpr int max_formula_depth = 500;

using Infix = std::pair<std::string_view, Operation>;

constexpr Infix disjunctions[] = {{"||", Operation::either}};
constexpr Infix conjunctions[] = {{"&&", Operation::both}};
constexpr Infix comparisons[] = {{"<", Operation::less},    {"<=", Operation::less_equal},
                                 {">", Operation::greater}, {">=", Operation::greater_equal},
                                 {"==", Operation::equal},  {"!=", Operation::not_equal}};
constexpr Infix additions[] = {{"+", Operation::add}, {"-", Operation::subtract}};
constexpr Infix multiplications[] = {{"*", Operation::multiply}, {"/", Operation::divide}};

// Each rule emits its instructions, and returns the one that has its value.
class Parser {
public:
    Parser(std::string_view text, std::span<const std::string_view> variables)
        : tokens_(tokenize(text)), variables_(variables) {}

    Program program() && {
        for (Index i = 0; i < variables_.size(); ++i) {
            emit({Operation::variable, i});
        }
        const Index result = conditional();
        if (next().kind != Token::Kind::end) {
            reject_for_want_of("");
        }
        return {std::move(instructions_), {result}};
    }

private:
    using Rule = Index (Parser::*)();

    [[nodiscard]] const Token& next() const { return tokens_[at_]; }

    bool accept(std::string_view symbol) {
        const bool found = next().symbol == symbol;
        at_ += found ? 1 : 0;
        return found;
    }

    std::optional<Operation> accept(std::span<const Infix> operators) {
        for (const auto& [symbol, operation] : operators) {
            if (accept(symbol)) {
                return operation;
            }
        }
        return std::nullopt;
    }

    void expect(std::string_view symbol) {
        if (!accept(symbol)) {
            reject_for_want_of(symbol);
        }
    }

    [[noreturn]] void reject_for_want_of(std::string_view symbol) const {
        const Token& after = tokens_[std::min(at_ + 1, tokens_.size() - 1)];
        reject("{}", explain_missing_operator(tokens_[at_ - 1], next(), after, symbol, variables_));
    }

    Index emit(const Instruction& instruction) {
        instructions_.push_back(instruction);
        return static_cast<Index>(instructions_.size() - 1);
    }

    Index emit_number(double number) {
        return emit({.operation = Operation::number, .number = number});
    }

    // Every recursion goes through here.
    Index nested(Rule rule) {
        if (++depth_ > max_formula_depth) {
            reject("it is nested more than {} levels deep", max_formula_depth);
        }
        const Index value = (this->*rule)();
        --depth_;
        return value;
    }

    Index left_to_right(std::span<const Infix> operators, Rule operand) {
        Index value = (this->*operand)();
        while (const auto operation = accept(operators)) {
            value = emit({*operation, value, (this->*operand)()});
        }
        return value;
    }

    // a ? b : c ? d : e is a loop, so that a function of many pieces does not count as nested.
    Index conditional() {
        struct Piece {
            Index condition;
            Index value;
        };
        std::vector<Piece> pieces;
        Index value = disjunction();
        while (accept("?")) {
            const Index condition = value;
            pieces.push_back({condition, nested(&Parser::conditional)});
            expect(":");
            value = disjunction();
        }
        for (; !pieces.empty(); pieces.pop_back()) {
            const Piece& piece = pieces.back();
            value = emit({Operation::select, piece.condition, piece.value, value});
        }
        return value;
    }

    Index disjunction() { return left_to_right(disjunctions, &Parser::conjunction); }

    Index conjunction() { return left_to_right(conjunctions, &Parser::chain); }

    // a < b < c is a < b && b < c.
    Index chain() {
        Index left = sum();
        std::optional<Index> holds;
        bool ordered = false;
        while (const auto comparison = accept(comparisons)) {
            const Index right = sum();
            const bool equates =
                comparison == Operation::equal || comparison == Operation::not_equal;
            if (ordered && equates) {
                if (accept(comparisons)) {
                    reject("a < b == c < d has two readings: write (a < b) == (c < d), or use &&");
                }
                // Whoever writes a < b == 0 asks whether a < b is false.
                if (is_truth_value(instructions_[right])) {
                    return emit({*comparison, *holds, right});
                }
            }
            const Index link = emit({*comparison, left, right});
            holds = holds ? emit({Operation::both, *holds, link}) : link;
            ordered = !equates;
            left = right;
        }
        return holds.value_or(left);
    }

    static bool is_truth_value(const Instruction& value) {
        return value.operation == Operation::number && (value.number == 0 || value.number == 1);
    }

    Index sum() { return left_to_right(additions, &Parser::product); }

    Index product() { return left_to_right(multiplications, &Parser::factor); }

    Index factor() {
        if (accept("+")) {
            return nested(&Parser::factor);
        }
        if (accept("-")) {
            return emit({Operation::negate, nested(&Parser::factor)});
        }
        const Index base = primary();
        return accept("^") ? emit({Operation::power, base, nested(&Parser::factor)}) : base;
    }

    Index primary() {
        if (accept("(")) {
            const Index value = nested(&Parser::conditional);
            expect(")");
            return value;
        }
        const Token& token = next();
        if (token.kind != Token::Kind::number && token.kind != Token::Kind::name) {
            reject("{}", explain_missing_value(at_ > 0 ? &tokens_[at_ - 1] : nullptr, token));
        }
        ++at_;
        return token.kind == Token::Kind::number ? emit_number(token.number) : named(token.text);
    }

    Index named(std::string_view name) {
        if (const auto found = std::ranges::find(variables_, name); found != variables_.end()) {
            return static_cast<Index>(found -
                                      variables_.begin()); // they are the first instructions
        }
        if (const auto constant = find_constant(name)) {
            return emit_number(*constant);
        }
        if (const Builtin* const function = find_function(name)) {
            return call(*function);
        }
        reject("{}", explain_name(name, next(), variables_));
    }

    Index call(const Builtin& function) {
        if (!accept("(")) {
            reject("{}", explain_missing_call(function, next()));
        }
        using Reduction = Builtin::Reduction;
        Index value = nested(&Parser::conditional);
        if (function.reduction == Reduction::sum || function.reduction == Reduction::mean) {
            value = emit({Operation::add, emit_number(0), value});
        }
        std::size_t count = 1;
        for (; accept(","); ++count) {
            value = emit({.operation = Operation::call_binary,
                          .a = value,
                          .b = nested(&Parser::conditional),
                          .function = &function});
        }
        expect(")");
        if (function.reduction == Reduction::mean) {
            return emit({Operation::divide, value, emit_number(static_cast<double>(count))});
        }
        if (function.reduction != Reduction::none || (count == 2 && function.binary != nullptr)) {
            return value;
        }
        if (count != 1 || function.unary == nullptr) {
            reject("{}", explain_arguments(function, count));
        }
        return emit({.operation = Operation::call_unary, .a = value, .function = &function});
    }

    std::vector<Token> tokens_;
    std::span<const std::string_view> variables_;
    std::size_t at_ = 0;
    int depth_ = 0;
    std::vector<Instruction> instructions_;
};

} // namespace

Program parse(std::string_view text, std::span<const std::string_view> variables) {
    if (text.size() > max_formula_length) {
        reject("the expression has {} characters; the limit is {}", text.size(),
               max_formula_length);
    }
    std::string plain(text);
    undo_typography(plain);
    return blame("cannot read " + excerpt(text),
                 [&] { return Parser(plain, variables).program(); });
}

} // namespace afsbp::cli::formula
