#include "files/toml/reader.hpp"

#include "files/line_reader.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

namespace afsbp::cli {
namespace {

constexpr std::size_t npos = std::string_view::npos;
// Settings that were copied from a web page have it.
constexpr std::string_view no_break_space = "\u00A0";

// Its text must end with a line feed.
class TomlParser {
public:
    explicit TomlParser(std::string_view text) : rest_(text) {}

    [[nodiscard]] std::size_t line() const { return line_; }

    std::vector<TomlEntry> parse() {
        std::vector<TomlEntry> entries;
        std::string table;
        for (skip_blank_lines(); !rest_.empty(); skip_blank_lines()) {
            if (accept("[")) {
                table = key() + '.';
                expect("]", "']'");
            } else {
                TomlEntry entry{.key = table + key(), .values = {}, .line = line_};
                expect("=", "'=' after the key");
                skip_spaces();
                entry.values = accept("[") ? array() : std::vector{scalar()};
                entries.push_back(std::move(entry));
            }
            skip_comment();
            expect("\n", "the end of the line");
        }
        return entries;
    }

private:
    std::string_view take(std::size_t count) {
        const std::string_view taken = rest_.substr(0, count);
        line_ += static_cast<std::size_t>(std::count(taken.begin(), taken.end(), '\n'));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    bool accept(std::string_view token) {
        return rest_.starts_with(token) && !take(token.size()).empty();
    }

    [[noreturn]] void unexpected(std::string_view wanted) const {
        const std::string_view found = rest_.substr(0, rest_.find('\n'));
        reject("expected {}, found {}", wanted, found.empty() ? "nothing" : excerpt(found));
    }

    void expect(std::string_view token, std::string_view description) {
        if (!accept(token)) {
            unexpected(description);
        }
    }

    void skip_spaces() {
        do {
            take(rest_.find_first_not_of(" \t"));
        } while (accept(no_break_space));
    }

    void skip_comment() {
        skip_spaces();
        if (rest_.starts_with('#')) {
            take(rest_.find('\n'));
        }
    }

    void skip_blank_lines() {
        do {
            skip_comment();
        } while (accept("\n"));
    }

    [[nodiscard]] bool at_string() const {
        return rest_.starts_with('"') || rest_.starts_with('\'');
    }

    std::string_view bare_key() {
        const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t\n=.[]#:"));
        return take(std::min(word.size(), word.find(no_break_space)));
    }

    std::string key() {
        std::vector<std::string> parts;
        do {
            skip_spaces();
            parts.emplace_back(at_string() ? string() : bare_key());
            if (parts.back().empty()) {
                unexpected("a key");
            }
            skip_spaces();
        } while (accept("."));
        return join(parts, ".");
    }

    std::vector<std::string> array() {
        std::vector<std::string> values;
        for (skip_blank_lines(); !accept("]"); skip_blank_lines()) {
            values.push_back(scalar());
            skip_blank_lines();
            if (!rest_.starts_with(']')) {
                expect(",", "',' or ']'");
            }
        }
        return values;
    }

    // Unquoted words and formulas, which TOML forbids, can only mean themselves and are let pass.
    std::string scalar() {
        if (at_string()) {
            return string();
        }
        const std::string_view word = trim(rest_.substr(0, rest_.find_first_of(",[]{#\n")));
        if (word.empty()) {
            unexpected("a string, a number, true or false");
        }
        take(word.size());
        const bool number = word.find_first_not_of("0123456789+-._eE") == npos;
        return number ? replace_all(word, "_", "") : std::string(word);
    }

    std::string string() {
        const bool multiline = rest_.starts_with(R"(""")") || rest_.starts_with("'''");
        const std::string_view quote = take(multiline ? 3 : 1);
        if (multiline) {
            accept("\n");
        }
        std::string text;
        while (!accept(quote)) {
            if (rest_.empty() || (!multiline && rest_.starts_with('\n'))) {
                reject("the string {} has no closing quote", excerpt(text));
            }
            if (quote.front() != '"' || !accept("\\")) {
                text += take(1);
            } else if (multiline && rest_.starts_with('\n')) {
                take(rest_.find_first_not_of(" \t\n"));
            } else {
                append_utf8(text, escape());
            }
        }
        return text;
    }

    char32_t escape() {
        constexpr std::string_view letters = "btnfr\"\\";
        constexpr std::u32string_view meanings = U"\b\t\n\f\r\"\\";
        if (const std::size_t at = letters.find(rest_.front()); at != npos) {
            take(1);
            return meanings[at];
        }
        if (rest_.starts_with('u') || rest_.starts_with('U')) {
            const std::string_view digits = rest_.substr(1, rest_.starts_with('u') ? 4 : 8);
            const char* const end = digits.data() + digits.size();
            std::uint32_t code = 0;
            if (std::from_chars(digits.data(), end, code, 16).ptr == end && code > 0 &&
                code <= 0x10FFFF) {
                take(1 + digits.size());
                return code;
            }
        }
        unexpected("an escape after the backslash (in single quotes a backslash is text)");
    }

    std::string_view rest_;
    std::size_t line_ = 1;
};

} // namespace

std::vector<TomlEntry> read_toml(const std::string& path) {
    const std::string text = read_small_file(path);
    TomlParser parser(text);
    try {
        return parser.parse();
    } catch (const std::invalid_argument& error) {
        reject("{}:{}: {}", path, parser.line(), error.what());
    }
}

} // namespace afsbp::cli
