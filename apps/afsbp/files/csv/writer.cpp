#include "files/csv/writer.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace afsbp::cli {
namespace {

template <class Number> void append_field(std::string& line, Number number) {
    std::array<char, 32> digits{};
    char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
    line.append(digits.data(), static_cast<std::size_t>(end - digits.data())) += ',';
}

} // namespace

CsvWriter::CsvWriter(const OutputPath& path, std::string_view header, WriteMode mode,
                     const Checksum& prefix)
    : file_(path, mode, prefix) {
    if (prefix.bytes == 0) {
        file_.write(header);
        file_.write("\n");
    }
}

void CsvWriter::append(double number) {
    // The sign of a NaN depends on the CPU, and not every reader takes "-nan".
    append_field(line_, std::isnan(number) ? std::abs(number) : number);
}

void CsvWriter::append(std::int64_t number) {
    append_field(line_, number);
}

} // namespace afsbp::cli
