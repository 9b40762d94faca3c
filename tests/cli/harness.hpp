// Runs the built afsbp as a user would: from a shell, in an empty directory of its own.
// Whatever is missing or malformed throws, which fails the test.
#pragma once

#include <gtest/gtest.h>
#include <nlohmann/json_fwd.hpp>

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace afsbp::test {

using Strings = std::vector<std::string>;
using Numbers = std::vector<double>;
using Words = std::initializer_list<std::string_view>;

/// A part of what --json printed.
class Value {
public:
    explicit Value(std::string_view text);

    [[nodiscard]] Value operator[](std::string_view key) const;
    [[nodiscard]] Strings keys() const;
    [[nodiscard]] bool has(std::string_view key) const;
    [[nodiscard]] std::vector<Value> items() const;

    [[nodiscard]] double number() const;
    [[nodiscard]] std::string text() const;
    [[nodiscard]] bool boolean() const;
    [[nodiscard]] bool is_null() const;

private:
    using Json = nlohmann::ordered_json;

    Value(const Value& parent, const Json& part);

    std::shared_ptr<const Json> json_;
};

/// Numbers under a header. As strict as the files that afsbp writes, and not read by its code.
class Csv {
public:
    explicit Csv(std::string_view text);

    [[nodiscard]] const Strings& header() const { return header_; }
    [[nodiscard]] Numbers operator[](std::string_view column) const;

private:
    Strings header_;
    std::vector<Numbers> columns_;
};

struct Result {
    /// As a shell has it: 128 and the signal's number, if one ended the command.
    int code;
    std::string out;
    std::string err;
};

[[nodiscard]] Strings lines(std::string_view text);

testing::AssertionResult contains(std::string_view text, Words words);
testing::AssertionResult is_one_line(std::string_view text, Words words);

/// Exit 0, and nothing on standard error.
testing::AssertionResult succeeded(const Result& result);
/// Exit 2, nothing on standard output, and one line with each of `words` on standard error.
testing::AssertionResult refused(const Result& result, Words words);

/// Within `tolerance` times |expected|. A NaN fails.
testing::AssertionResult close_to(double actual, double expected, double tolerance);

/// The fixture. File names are relative to its directory.
class CommandTest : public testing::Test {
public:
    CommandTest();
    ~CommandTest() override;

    /// Runs a script for sh, in which "$afsbp" is the command.
    [[nodiscard]] Result shell(const std::string& script) const;
    /// `arguments` are read by the shell: "run --initial 'sin(x)' > report.txt".
    [[nodiscard]] Result run(const std::string& arguments) const;
    /// Adds --json to a command that must succeed without a warning.
    [[nodiscard]] Value json(const std::string& arguments) const;

    void write(const std::string& name, std::string_view content) const;
    [[nodiscard]] std::string read(const std::string& name) const;
    [[nodiscard]] Csv csv(const std::string& name) const;
    /// The sorted names in a directory, hidden ones too.
    [[nodiscard]] Strings files(const std::string& directory = ".") const;

    [[nodiscard]] bool has_gnuplot() const;

private:
    std::string root_;
};

} // namespace afsbp::test
