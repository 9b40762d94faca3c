#pragma once

#include "files/descriptor.hpp"
#include "support/signals.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// A place for a result, checked when it is named so that a long run does not fail at its end.
class OutputPath {
public:
    /// Rejects a path that cannot be written. Changes no file.
    explicit OutputPath(std::string name);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool is_standard_output() const { return stream_ == STDOUT_FILENO; }

    /// Whether writing here would replace the file at `other`, which need not exist yet.
    [[nodiscard]] bool replaces(const std::string& other) const;

private:
    friend class OutputFile;

    std::string name_;
    /// The regular file to replace, with links followed. Empty for pipes, devices and streams.
    std::string target_;
    /// The standard stream that the name stands for.
    std::optional<int> stream_;
};

/// Creates a directory and its parents, or rejects the path.
void make_directory(const std::string& path);

/// A result being written. An older file stays whole until commit() replaces it in one step; pipes
/// and devices are written directly. A failed write throws std::system_error.
class OutputFile {
public:
    explicit OutputFile(OutputPath path);

    void write(std::string_view bytes);
    void commit();

private:
    void open_scratch();
    void flush();
    [[noreturn]] void fail() const;

    OutputPath path_;
    std::optional<ScratchFile> scratch_;
    Descriptor file_;
    std::string buffer_;
};

} // namespace afsbp::cli
