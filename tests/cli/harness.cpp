#include "cli/harness.hpp"

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace afsbp::test {
namespace {

Strings split(std::string_view text, char separator) {
    Strings parts(1);
    for (const char c : text) {
        if (c == separator) {
            parts.emplace_back();
        } else {
            parts.back() += c;
        }
    }
    return parts;
}

double parse_number(const std::string& field) {
    double number = 0;
    const char* const end = field.data() + field.size();
    const auto result = std::from_chars(field.data(), end, number);
    if (result.ec != std::errc() || result.ptr != end) {
        throw std::runtime_error("'" + field + "' is not a number");
    }
    return number;
}

std::string shell_word(std::string_view text) {
    std::string word = "'";
    for (const char c : text) {
        word += c == '\'' ? std::string("'\\''") : std::string(1, c);
    }
    return word + "'";
}

std::string describe(const Result& result) {
    return "exit " + std::to_string(result.code) + "\nstandard output: " + result.out +
           "\nstandard error: " + result.err;
}

} // namespace

Value::Value(std::string_view text) : json_(std::make_shared<Json>(Json::parse(text))) {}

Value::Value(const Value& parent, const Json& part) : json_(parent.json_, &part) {}

Value Value::operator[](std::string_view key) const {
    return {*this, json_->at(std::string(key))};
}

Strings Value::keys() const {
    Strings keys;
    for (const auto& member : json_->get_ref<const Json::object_t&>()) {
        keys.push_back(member.first);
    }
    return keys;
}

bool Value::has(std::string_view key) const {
    const Strings all = keys();
    return std::find(all.begin(), all.end(), key) != all.end();
}

std::vector<Value> Value::items() const {
    std::vector<Value> items;
    for (const Json& item : json_->get_ref<const Json::array_t&>()) {
        items.push_back({*this, item});
    }
    return items;
}

double Value::number() const {
    return json_->get<double>();
}

std::string Value::text() const {
    return json_->get<std::string>();
}

bool Value::boolean() const {
    return json_->get<bool>();
}

bool Value::is_null() const {
    return json_->is_null();
}

Csv::Csv(std::string_view text) {
    const Strings rows = lines(text);
    header_ = split(rows.at(0), ',');
    columns_.resize(header_.size());
    for (std::size_t row = 1; row < rows.size(); ++row) {
        const Strings fields = split(rows[row], ',');
        if (fields.size() != header_.size()) {
            throw std::runtime_error("the row " + rows[row] + " does not fit " + rows[0]);
        }
        for (std::size_t i = 0; i < fields.size(); ++i) {
            columns_[i].push_back(parse_number(fields[i]));
        }
    }
}

Numbers Csv::operator[](std::string_view column) const {
    const auto at = std::find(header_.begin(), header_.end(), column);
    if (at == header_.end()) {
        throw std::runtime_error("there is no column " + std::string(column));
    }
    return columns_[at - header_.begin()];
}

Strings lines(std::string_view text) {
    Strings parts = split(text, '\n');
    if (!parts.back().empty()) {
        throw std::runtime_error("the line '" + parts.back() + "' does not end");
    }
    parts.pop_back();
    return parts;
}

testing::AssertionResult contains(std::string_view text, Words words) {
    for (const std::string_view word : words) {
        if (text.find(word) == std::string_view::npos) {
            return testing::AssertionFailure() << "'" << word << "' is not in: " << text;
        }
    }
    return testing::AssertionSuccess();
}

testing::AssertionResult is_one_line(std::string_view text, Words words) {
    if (text.empty() || text.find('\n') != text.size() - 1) {
        return testing::AssertionFailure() << "this is not one line: " << text;
    }
    return contains(text, words);
}

testing::AssertionResult succeeded(const Result& result) {
    return testing::AssertionResult(result.code == 0 && result.err.empty()) << describe(result);
}

testing::AssertionResult refused(const Result& result, Words words) {
    if (result.code != 2 || !result.out.empty()) {
        return testing::AssertionFailure() << describe(result);
    }
    return is_one_line(result.err, words);
}

testing::AssertionResult close_to(double actual, double expected, double tolerance) {
    return testing::AssertionResult(std::abs(actual - expected) <= tolerance * std::abs(expected))
           << actual << " against " << expected;
}

CommandTest::CommandTest() : root_(std::filesystem::temp_directory_path() / "afsbp-test-XXXXXX") {
    if (mkdtemp(root_.data()) == nullptr) {
        throw std::runtime_error("cannot create " + root_);
    }
    std::filesystem::create_directory(root_ + "/work");
}

CommandTest::~CommandTest() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
}

Result CommandTest::shell(const std::string& script) const {
    // The environment may name another build of the command, such as one with sanitizers.
    const char* const other = std::getenv("AFSBP_COMMAND");
    const std::string command = other != nullptr ? other : AFSBP_COMMAND;
    // The defaults under test must not depend on the caller's environment.
    const std::string whole = "unset AFSBP_ISA OMP_NUM_THREADS; afsbp=" + shell_word(command) +
                              "; cd " + shell_word(root_ + "/work") + " && {\n" + script +
                              "\n} </dev/null >../out 2>../err";
    const int status = std::system(whole.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read("../out"),
            read("../err")};
}

Result CommandTest::run(const std::string& arguments) const {
    return shell("\"$afsbp\" " + arguments);
}

Value CommandTest::json(const std::string& arguments) const {
    const Result result = run(arguments + " --json");
    if (!succeeded(result)) {
        throw std::runtime_error("afsbp " + arguments + ": " + describe(result));
    }
    return Value(result.out);
}

void CommandTest::write(const std::string& name, std::string_view content) const {
    if (!(std::ofstream(root_ + "/work/" + name, std::ios::binary) << content << std::flush)) {
        throw std::runtime_error("cannot write " + name);
    }
}

std::string CommandTest::read(const std::string& name) const {
    std::ifstream file(root_ + "/work/" + name, std::ios::binary);
    if (!file) {
        throw std::runtime_error("cannot read " + name);
    }
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
}

Csv CommandTest::csv(const std::string& name) const {
    return Csv(read(name));
}

Strings CommandTest::files(const std::string& directory) const {
    Strings names;
    for (const auto& entry : std::filesystem::directory_iterator(root_ + "/work/" + directory)) {
        names.push_back(entry.path().filename());
    }
    std::sort(names.begin(), names.end());
    return names;
}

bool CommandTest::has_gnuplot() const {
    return shell("command -v gnuplot").code == 0;
}

} // namespace afsbp::test
