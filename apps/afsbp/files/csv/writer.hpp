#pragma once

#include "files/output_file.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// Streams rows of numbers, each in the shortest form that reads back as the same double.
class CsvWriter {
public:
    /// A file that has a prefix has its header already.
    CsvWriter(const OutputPath& path, std::string_view header,
              WriteMode mode = WriteMode::temporary, const Checksum& prefix = {});

    /// A float is written as the double that it equals, so it reads back exactly in either type.
    template <class... Numbers> void row(Numbers... numbers) {
        line_.clear();
        (append(numbers), ...);
        line_.back() = '\n';
        file_.write(line_);
    }

    Checksum save() { return file_.save(); }
    void commit() { file_.commit(); }

private:
    void append(double number);
    void append(std::int64_t number);
    void append(std::nullopt_t /*empty*/) { line_ += ','; }

    OutputFile file_;
    std::string line_;
};

} // namespace afsbp::cli
