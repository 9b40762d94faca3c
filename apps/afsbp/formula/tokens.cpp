#include "formula/tokens.hpp"

#include "formula/advice.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <cstddef>
#include <locale>
#include <sstream>
#include <string>
#include <utility>

namespace afsbp::cli::formula {
namespace {

// Each spelling with its symbol. The first that matches counts.
constexpr std::pair<std::string_view, std::string_view> spellings[] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&&"}, {"||", "||"},
    {"+", "+"},  {"-", "-"},   {"*", "*"},   {"/", "/"},   {"^", "^"},   {"<", "<"},   {">", ">"},
    {"?", "?"},  {":", ":"},   {"(", "("},   {")", ")"},   {",", ","},   {"×", "*"},   {"·", "*"},
    {"⋅", "*"},  {"÷", "/"},   {"≤", "<="},  {"≥", ">="},  {"≠", "!="}};

bool starts_name(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

// Zero past the end.
char character_at(std::string_view text, std::size_t at) {
    return at < text.size() ? text[at] : '\0';
}

std::size_t end_of_digits(std::string_view text, std::size_t at) {
    while (is_digit(character_at(text, at))) {
        ++at;
    }
    return at;
}

Token leading_number(std::string_view text) {
    std::size_t end = end_of_digits(text, 0);
    if (character_at(text, end) == '.') {
        end = end_of_digits(text, end + 1);
    }
    const char mark = character_at(text, end);
    const char sign = character_at(text, end + 1);
    const std::size_t exponent = end + (sign == '+' || sign == '-' ? 2 : 1);
    if (is_digit(character_at(text, exponent))) {
        const std::size_t last = end_of_digits(text, exponent);
        if (mark == 'd' || mark == 'D') {
            reject("an exponent starts with e: write {:.30}e{:.30}", text.substr(0, end),
                   text.substr(end + 1, last - end - 1));
        }
        end = mark == 'e' || mark == 'E' ? last : end;
    }
    Token token{Token::Kind::number, text.substr(0, end)};
    // Unlike from_chars, a stream takes a number that underflows.
    std::istringstream stream{std::string(token.text)};
    stream.imbue(std::locale::classic());
    if (!(stream >> token.number)) {
        reject("{} is too large: numbers end at 1.8e308", excerpt(token.text));
    }
    return token;
}

// No name has a dot, but np.sin is one token, so that it can be refused as a whole.
Token leading_name(std::string_view text) {
    std::size_t end = 1;
    while (end < text.size() && (starts_name(text[end]) || is_digit(text[end]) ||
                                 (text[end] == '.' && starts_name(character_at(text, end + 1))))) {
        ++end;
    }
    return {Token::Kind::name, text.substr(0, end)};
}

Token leading_token(std::string_view text) {
    if (is_digit(text[0]) || (text[0] == '.' && is_digit(character_at(text, 1)))) {
        return leading_number(text);
    }
    if (starts_name(text[0])) {
        return leading_name(text);
    }
    if (constexpr std::string_view pi = "π"; text.starts_with(pi)) {
        return {Token::Kind::name, text.substr(0, pi.size())};
    }
    for (const auto& [spelling, symbol] : spellings) {
        if (text.starts_with(spelling)) {
            return {Token::Kind::symbol, text.substr(0, spelling.size()), symbol};
        }
    }
    reject("{}", explain_character(text));
}

} // namespace

std::vector<Token> tokenize(std::string_view text) {
    std::vector<Token> tokens;
    while (!text.empty()) {
        if (static_cast<unsigned char>(text[0]) <= ' ') {
            text.remove_prefix(1);
        } else {
            tokens.push_back(leading_token(text));
            text.remove_prefix(tokens.back().text.size());
        }
    }
    tokens.push_back({Token::Kind::end, text});
    return tokens;
}

} // namespace afsbp::cli::formula
