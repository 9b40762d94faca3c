#pragma once

#include "files/checksum.hpp"
#include "files/descriptor.hpp"
#include "files/temporary_file.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// A place for a result, checked when it is named so that a long run does not fail at its end.
class OutputPath {
public:
    /// Rejects a path that cannot be written. Changes no file. Only the leading rank checks.
    explicit OutputPath(std::string name);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool is_standard_output() const { return stream_ == STDOUT_FILENO; }

    /// As opposed to a pipe, a device or a standard stream.
    [[nodiscard]] bool is_file() const { return !target_.empty(); }

    /// Rejects a file for which NAME.partial cannot be written.
    void require_writable_partial() const;

    /// Removes a NAME.partial that no process is writing.
    void remove_stale_partial() const;

    /// Whether this file, or the NAME.partial of a killed run, is there and not empty.
    [[nodiscard]] bool holds_anything() const;
    /// Whether either begins with those bytes.
    [[nodiscard]] bool begins_with(const Checksum& prefix) const;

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

/// Where a file is written until it is whole.
enum class WriteMode {
    /// In a TemporaryFile.
    temporary,
    /// As NAME.partial, which stays unless it is committed, for another run to go on with.
    resumable
};

/// A result being written. An older file stays whole until commit() replaces it in one step; pipes
/// and devices are written directly. A failed write throws std::system_error.
class OutputFile {
public:
    /// A resumable file goes on after `prefix`, which the path must begin with.
    explicit OutputFile(OutputPath path, WriteMode mode = WriteMode::temporary,
                        const Checksum& prefix = {});

    /// Where it is until commit(), for writing by other means. Empty unless the path is a file.
    [[nodiscard]] const std::string& temporary_name() const { return temporary_name_; }

    void write(std::string_view bytes);
    /// Makes sure that a resumable file has all that was written, even after a crash.
    Checksum save();
    void commit();

private:
    void open_partial(const Checksum& prefix);
    void sync();
    void flush(bool is_last);
    [[noreturn]] void fail() const;

    OutputPath path_;
    WriteMode mode_;
    std::string temporary_name_;
    Checksum written_;
    std::optional<TemporaryFile> temporary_;
    Descriptor file_;
    std::string buffer_;
};

} // namespace afsbp::cli
