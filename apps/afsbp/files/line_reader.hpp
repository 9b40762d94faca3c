#pragma once

#include "files/descriptor.hpp"

#include <optional>
#include <string>

namespace afsbp::cli {

/// Streams the lines of a text file or a pipe as UTF-8. Takes UTF-8 and UTF-16, with or without a
/// byte-order mark, and Windows-1252; and LF, CRLF or CR. Every input file is decoded here.
class LineReader {
public:
    explicit LineReader(std::string path);

    /// Reads a line without its ending. False at the end of the file.
    bool next(std::string& line);

    /// The number of the last line read, from 1.
    [[nodiscard]] std::size_t line_number() const { return line_number_; }

private:
    enum class Encoding { bytes, utf16_little, utf16_big };

    bool refill();
    std::optional<char32_t> next_unit();
    char32_t join_surrogates(char32_t unit);

    std::string path_;
    Descriptor file_;
    std::string buffer_;
    std::size_t position_ = 0;
    Encoding encoding_ = Encoding::bytes;
    bool after_carriage_return_ = false;
    std::size_t line_number_ = 0;
};

/// The whole of a file of settings, decoded by LineReader, with LF after each line.
[[nodiscard]] std::string read_small_file(const std::string& path);

} // namespace afsbp::cli
