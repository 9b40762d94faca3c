#include "files/output_file.hpp"

#include "support/error.hpp"
#include "support/process_group.hpp"
#include "support/signals.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

namespace afsbp::cli {
namespace {

namespace fs = std::filesystem;
using Status = struct stat;

constexpr std::size_t buffer_size = 1 << 16;

bool same_file(const Status& a, const Status& b) {
    return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

// By identity rather than by name: /dev/stdout may lead to a regular file that the shell has open.
std::optional<int> standard_stream(const Status& file) {
    Status other{};
    if (stat("/dev/null", &other) == 0 && same_file(file, other)) {
        return std::nullopt;
    }
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
        if (fstat(stream, &other) == 0 && same_file(file, other)) {
            return stream;
        }
    }
    return std::nullopt;
}

// Also follows a link to a file that does not exist yet, which weakly_canonical alone does not.
std::string follow_links(const std::string& name) {
    std::error_code error;
    fs::path path = fs::absolute(name, error);
    for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    const fs::path canonical = fs::weakly_canonical(path, error);
    return error ? path : canonical;
}

std::string partial_name(const std::string& target) {
    return target + ".partial";
}

Descriptor open_read_only(const std::string& path) {
    return Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

// Hands out up to a file's first `bytes`, in pieces. False on an error.
template <class Visit>
bool read_prefix(const Descriptor& file, std::uint64_t bytes, const Visit& visit) {
    std::string piece(buffer_size, '\0');
    for (std::uint64_t done = 0; done < bytes;) {
        const ssize_t size =
            pread(file.get(), piece.data(), std::min<std::uint64_t>(bytes - done, piece.size()),
                  static_cast<off_t>(done));
        if (size <= 0) {
            return size == 0;
        }
        visit(std::string_view(piece.data(), static_cast<std::size_t>(size)));
        done += static_cast<std::uint64_t>(size);
    }
    return true;
}

bool file_begins_with(const std::string& path, const Checksum& prefix) {
    Checksum found;
    return read_prefix(open_read_only(path), prefix.bytes,
                       [&](std::string_view piece) { found.add(piece); }) &&
           found == prefix;
}

} // namespace

OutputPath::OutputPath(std::string name) : name_(std::move(name)) {
    if (!processes().is_root()) {
        return;
    }
    const auto refuse = [this](int error) {
        reject("cannot write {}: {}", name_, std::strerror(error));
    };
    Status status{};
    const bool exists = stat(name_.c_str(), &status) == 0;
    if (!exists && errno != ENOENT) {
        refuse(errno);
    }
    if (name_.ends_with('/') || (exists && S_ISDIR(status.st_mode))) {
        refuse(EISDIR);
    }
    if (exists) {
        stream_ = standard_stream(status);
        if (!stream_ && access(name_.c_str(), W_OK) != 0) {
            refuse(errno);
        }
        if (stream_ || !S_ISREG(status.st_mode) || name_.starts_with("/dev/fd/")) {
            return;
        }
    }
    target_ = follow_links(name_);
    if (TemporaryFile trial; !trial.create(target_)) {
        refuse(errno);
    }
}

void OutputPath::require_writable_partial() const {
    if (!is_file()) {
        return;
    }
    const std::string partial = partial_name(target_);
    Status status{};
    const bool exists = lstat(partial.c_str(), &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        reject("cannot write {}: {} is in the way", name_, partial);
    }
    if (exists ? access(partial.c_str(), W_OK) != 0 : errno != ENOENT) {
        reject("cannot write {}: {}", partial, std::strerror(errno));
    }
}

void OutputPath::remove_stale_partial() const {
    remove_if_stale(partial_name(target_), partial_name(target_));
}

bool OutputPath::holds_anything() const {
    const auto is_filled = [](const std::string& file) {
        Status status{};
        return stat(file.c_str(), &status) == 0 && status.st_size > 0;
    };
    return is_file() && (is_filled(target_) || is_filled(partial_name(target_)));
}

bool OutputPath::begins_with(const Checksum& prefix) const {
    return is_file() &&
           (file_begins_with(partial_name(target_), prefix) || file_begins_with(target_, prefix));
}

bool OutputPath::replaces(const std::string& other) const {
    return !target_.empty() && target_ == follow_links(other);
}

void make_directory(const std::string& path) {
    std::error_code error;
    fs::create_directories(path, error);
    if (error) {
        reject("cannot create the directory {}: {}", path, error.message());
    }
}

OutputFile::OutputFile(OutputPath path, WriteMode mode, const Checksum& prefix)
    : path_(std::move(path)), mode_(mode) {
    if (path_.is_file()) {
        remove_stale_temporaries(path_.target_);
    }
    if (path_.stream_) {
        file_ = Descriptor(fcntl(*path_.stream_, F_DUPFD_CLOEXEC, 0));
    } else if (!path_.is_file()) {
        file_ = Descriptor(open(path_.name_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    } else if (mode == WriteMode::temporary) {
        file_ = temporary_.emplace().create(path_.target_);
        if (file_) {
            temporary_name_ = temporary_->path();
        }
    } else {
        open_partial(prefix);
    }
    if (!file_) {
        fail();
    }
    if (Status older{}; path_.is_file() && stat(path_.target_.c_str(), &older) == 0) {
        fchmod(file_.get(), older.st_mode & 0777); // not every file system has permissions
    }
}

void OutputFile::open_partial(const Checksum& prefix) {
    temporary_name_ = partial_name(path_.target_);
    // This name recurs. An exclusive create makes NFS ask the server, and not its lookup cache.
    constexpr int flags = O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC;
    const int created = open(temporary_name_.c_str(), flags | O_EXCL, 0666);
    file_ = Descriptor(created >= 0 ? created : open(temporary_name_.c_str(), flags, 0666));
    if (!file_) {
        fail();
    }
    if (file_.try_lock() == Descriptor::Lock::busy) {
        throw std::runtime_error("another run is writing " + path_.name_);
    }
    // On SMB, only the descriptor that holds the lock can read.
    if (!read_prefix(file_, prefix.bytes, [&](std::string_view piece) { written_.add(piece); })) {
        fail();
    }
    if (written_ != prefix) {
        written_ = {};
    }
    if (ftruncate(file_.get(), static_cast<off_t>(written_.bytes)) != 0 ||
        (written_ != prefix && !read_prefix(open_read_only(path_.target_), prefix.bytes,
                                            [&](std::string_view piece) { write(piece); }))) {
        fail();
    }
}

void OutputFile::write(std::string_view bytes) {
    if (mode_ == WriteMode::resumable) {
        written_.add(bytes);
    }
    buffer_ += bytes;
    if (buffer_.size() >= buffer_size) {
        flush(false);
    }
}

void OutputFile::flush(bool is_last) {
    std::string_view rest = buffer_;
    // After a signal, a pipe whose reader has stalled or gone must not hold the checkpoint up.
    const auto is_pipe_of_stopped_run = [&] { return !path_.is_file() && interruption() != 0; };
    while (!rest.empty() && (is_last || !is_pipe_of_stopped_run())) {
        const ssize_t written = ::write(file_.get(), rest.data(), rest.size());
        if (written >= 0) {
            rest.remove_prefix(static_cast<std::size_t>(written));
        } else if (is_pipe_of_stopped_run() && (errno == EPIPE || errno == EINTR)) {
            break;
        } else {
            fail();
        }
    }
    buffer_.erase(0, buffer_.size() - rest.size());
}

void OutputFile::sync() {
    flush(true);
    if (path_.is_file() && fsync(file_.get()) != 0 && errno != EINVAL) {
        fail();
    }
}

Checksum OutputFile::save() {
    if (!path_.is_file()) {
        return {};
    }
    sync();
    return written_;
}

void OutputFile::commit() {
    // Without this, a crash could leave the new name on an empty file.
    sync();
    if (!file_.close() ||
        (path_.is_file() && std::rename(temporary_name_.c_str(), path_.target_.c_str()) != 0)) {
        fail();
    }
    temporary_.reset();
}

void OutputFile::fail() const {
    const int error = errno;
    throw std::system_error(error, std::generic_category(), "cannot write " + path_.name_);
}

} // namespace afsbp::cli
