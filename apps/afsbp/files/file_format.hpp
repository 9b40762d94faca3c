// Formats of other programs, which afsbp neither reads nor writes, by their names and signatures.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

struct FileFormat {
    /// As in "this is a NumPy array".
    std::string_view name;
    /// In lower case, with a space after each.
    std::string_view extensions;
    /// How such a file begins. Empty if it has no fixed beginning.
    std::string_view signature{};
    /// How to get a file that afsbp reads.
    std::string_view remedy = "save it as CSV";
    /// People give these extensions to any file.
    bool is_ambiguous = false;
};

/// The format that a file's extension stands for, unless that is plain text or unknown.
[[nodiscard]] std::optional<FileFormat> format_by_name(const std::string& path);

/// The binary format that begins with these bytes, if it is a known one.
[[nodiscard]] std::optional<FileFormat> format_by_signature(std::string_view beginning);

} // namespace afsbp::cli
