#include "formula/advice.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace afsbp::cli::formula {
namespace {

// Words or symbols with spaces between them, and the hint for each of them.
using Hint = std::pair<std::string_view, std::string_view>;

constexpr Hint hints_for_symbols[] = {
    {"=<", "write <="},
    {"=>", "write >="},
    {"<> ~= /=", "write !="},
    {"=", "write == to compare, and no other ="},
    {"//", "write floor(a/b)"},
    {"%", "write mod(a, b)"},
    {"&", "write &&"},
    {"|", "write abs(a) for |a|, and || for or"},
    {"! ~", "write (a) == 0 for not a"},
    {"[ ] { }", "write round parentheses"},
    {".* ./ .^", "write *, / and ^ without a dot"},
    {"\\ $", "write no LaTeX, but for instance sin(pi*x)"},
    {"\" ' ‘ ’ “ ”", "leave the quotes out"},
    {"⁰ ¹ ² ³ ⁴ ⁵ ⁶ ⁷ ⁸ ⁹ ⁻", "write a power with ^, as in a^2"},
    {"√", "write sqrt(a)"},
    {"– — ‐ ‑", "write - for minus"},
    {"°", "angles are in radians, so write *pi/180"},
    {";", "write a comma between arguments, and nothing at the end"},
};

constexpr Hint hints_for_names[] = {
    {"and", "write &&"},
    {"or", "write ||"},
    {"not", "write (a) == 0"},
    {"if else where ifelse piecewise", "write condition ? a : b"},
    {"true", "write 1"},
    {"false", "write 0"},
    {"inf infinity nan", "numbers must be finite"},
    {"m_pi", "write pi"},
    {"tau", "write 2*pi"},
    {"fabs absolute", "write abs"},
    {"power", "write pow"},
    {"square sqr", "write a^2"},
    {"minimum fmin", "write min"},
    {"maximum fmax", "write max"},
    {"clip clamp", "write min(max(a, low), high)"},
    {"sgn signum", "write sign"},
    {"step unitstep", "write heaviside(a, 1)"},
    {"round", "write rint, which rounds halves up"},
    {"fmod rem remainder", "write mod, which has the sign of its second argument"},
    {"sinc", "write a == 0 ? 1 : sin(pi*a)/(pi*a) for the sinc of NumPy, MATLAB and Julia, or the "
             "same without pi for that of Mathematica"},
    {"sinpi", "write sin(pi*a)"},
    {"cospi", "write cos(pi*a)"},
    {"tanpi", "write tan(pi*a)"},
    {"sind cosd tand", "angles are in radians, so write sin(a*pi/180) and its like"},
    {"exp2", "write 2^a"},
    {"exp10", "write 10^a"},
    {"sine", "write sin"},
    {"cosine", "write cos"},
    {"loge", "write log"},
    {"lambda", "write only what follows its colon"},
};

// The first entry that `matches`, with its hint. Both are empty if there is none.
template <class Matches> Hint find_hint(std::span<const Hint> hints, const Matches& matches) {
    for (auto [entries, hint] : hints) {
        while (!entries.empty()) {
            const std::string_view entry = entries.substr(0, entries.find(' '));
            if (matches(entry)) {
                return {entry, hint};
            }
            entries.remove_prefix(std::min(entry.size() + 1, entries.size()));
        }
    }
    return {};
}

std::string in_quotes(std::string_view text) {
    const std::string cut = excerpt(text);
    return text == "\"" ? cut : fmt::format("\"{}\"", cut.substr(1, cut.size() - 2));
}

// Empty unless `rest` starts with a symbol of another notation.
std::string explain_foreign_symbol(std::string_view rest) {
    const auto [symbol, hint] = find_hint(
        hints_for_symbols, [&](std::string_view entry) { return rest.starts_with(entry); });
    return hint.empty() ? "" : fmt::format("unexpected {}: {}", in_quotes(symbol), hint);
}

bool names_value(std::string_view name, std::span<const std::string_view> variables) {
    return find_constant(name) || std::ranges::find(variables, name) != variables.end();
}

bool is_known(std::string_view name, std::span<const std::string_view> variables) {
    return names_value(name, variables) || find_function(name) != nullptr;
}

// Empty if the name resembles nothing.
std::string cure_for_name(std::string_view name, bool is_called,
                          std::span<const std::string_view> variables) {
    const std::string bare = lower_case(name.substr(name.rfind('.') + 1));
    if (is_known(bare, variables)) {
        return fmt::format("write {}, {}", bare,
                           bare.size() < name.size() ? "without a prefix" : "in lower case");
    }
    const Hint listed =
        find_hint(hints_for_names, [&](std::string_view entry) { return entry == bare; });
    if (!listed.second.empty()) {
        return std::string(listed.second);
    }
    for (std::size_t cut = 1; cut < bare.size(); ++cut) {
        const std::string_view head = std::string_view(bare).substr(0, cut);
        const std::string_view tail = std::string_view(bare).substr(cut);
        // With arguments of its own it is another function: erfcx(x) is not erfc(x).
        if (!is_called && find_function(head) != nullptr && names_value(tail, variables)) {
            return fmt::format("write {}({})", head, tail);
        }
        if (names_value(head, variables) && is_known(tail, variables)) {
            return fmt::format("write {}*{}", head, tail);
        }
    }
    return "";
}

} // namespace

std::string explain_character(std::string_view rest) {
    if (std::string foreign = explain_foreign_symbol(rest); !foreign.empty()) {
        return foreign;
    }
    std::size_t size = 1;
    while (size < rest.size() && is_continuation(rest[size])) {
        ++size;
    }
    return "unexpected character " + in_quotes(rest.substr(0, size));
}

std::string explain_name(std::string_view name, const Token& after,
                         std::span<const std::string_view> variables) {
    std::string hint = cure_for_name(name, after.symbol == "(", variables);
    if (hint.empty()) {
        const std::vector<std::string> names(variables.begin(), variables.end());
        hint = names.empty() ? "a number is needed here, or a formula without variables"
                             : "it is no constant or function, and this is a formula in " +
                                   join(names, " and ");
    }
    return fmt::format("unknown name {}: {}", in_quotes(name), hint);
}

std::string explain_missing_value(const Token* before, const Token& found) {
    if (before == nullptr) {
        return found.kind == Token::Kind::end
                   ? "it is empty"
                   : "a value is missing before " + in_quotes(found.text);
    }
    if (found.kind == Token::Kind::end) {
        return "a value is missing after the last " + in_quotes(before->text);
    }
    const std::string foreign =
        explain_foreign_symbol(std::string(before->text).append(found.text));
    return !foreign.empty() && before->text.size() == 1
               ? foreign
               : fmt::format("a value is missing between {} and {}", in_quotes(before->text),
                             in_quotes(found.text));
}

std::string explain_missing_operator(const Token& before, const Token& found, const Token& after,
                                     std::string_view expected,
                                     std::span<const std::string_view> variables) {
    if (found.symbol == ",") {
        return "expected one value; the decimal mark is a point";
    }
    if (found.symbol == ":") {
        return R"(a ":" has no "?": write condition ? a : b)";
    }
    if (found.kind == Token::Kind::end || found.symbol == ")") {
        return expected == ":"   ? R"(a "?" has no ":": write condition ? a : b)"
               : expected == ")" ? "a \"(\" is not closed: add a \")\""
                                 : "a \")\" has no \"(\"";
    }
    if (before.kind == Token::Kind::number &&
        (found.kind == Token::Kind::number ||
         (found.text.size() > 1 && found.text[0] == '_' && is_digit(found.text[1])))) {
        return fmt::format("{} follows {}: write a number without separators, or an operator "
                           "between two",
                           in_quotes(found.text), in_quotes(before.text));
    }
    if (found.kind == Token::Kind::name && !is_known(found.text, variables)) {
        return explain_name(found.text, after, variables);
    }
    if (found.text == "mod") {
        return "mod is a function: write mod(a, b)";
    }
    return fmt::format("a product needs a *: write {}{:.30}*{:.30}{}",
                       before.symbol == ")" ? "(..." : "", before.text, found.text,
                       found.symbol == "("                    ? "...)"
                       : find_function(found.text) != nullptr ? "(...)"
                                                              : "");
}

std::string explain_missing_call(const Builtin& function, const Token& found) {
    if (found.symbol == "^") {
        return fmt::format("a power follows the argument: write {}(...)^2", function.name);
    }
    const bool is_argument =
        found.kind == Token::Kind::number ||
        (found.kind == Token::Kind::name && find_function(found.text) == nullptr);
    return fmt::format("a function needs parentheses: write {}({:.30})", function.name,
                       is_argument ? found.text : "...");
}

std::string explain_arguments(const Builtin& function, std::size_t count) {
    const char* const takes = function.binary == nullptr  ? "1 argument"
                              : function.unary == nullptr ? "2 arguments"
                                                          : "1 or 2 arguments";
    std::string message = fmt::format("{} takes {}, not {}", function.name, takes, count);
    if (function.name == "log") {
        message += "; write log(a)/log(b) for the base b";
    }
    if (function.name == "atan") {
        message += "; atan2 takes 2";
    }
    return count > 1 ? message + "; the decimal mark is a point" : message;
}

} // namespace afsbp::cli::formula
