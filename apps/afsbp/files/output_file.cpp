#include "files/output_file.hpp"

#include "support/error.hpp"
#include "support/world.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <filesystem>
#include <fstream>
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

// In the target's directory, because rename() does not cross file systems.
std::string scratch_name(const std::string& target) {
    static std::atomic<int> count{0};
    return fs::path(target).replace_filename(
        fmt::format(".afsbp-{}-{}-{}.tmp", getpid(), std::time(nullptr), count++));
}

Descriptor create(const ScratchFile& scratch) {
    return Descriptor(open(scratch.path().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

std::string partial_name(const std::string& target) {
    return target + ".partial";
}

// Hands out up to a file's first `bytes`, in pieces.
template <class Visit>
void read_beginning(const std::string& path, std::uint64_t bytes, const Visit& visit) {
    std::ifstream file(path, std::ios::binary);
    for (std::string piece(buffer_size, '\0'); bytes > 0 && file;) {
        file.read(piece.data(),
                  static_cast<std::streamsize>(std::min<std::uint64_t>(bytes, piece.size())));
        const auto size = static_cast<std::size_t>(file.gcount());
        visit(std::string_view(piece.data(), size));
        bytes -= size;
    }
}

bool file_begins_with(const std::string& path, const Fingerprint& beginning) {
    Fingerprint found;
    read_beginning(path, beginning.bytes, [&](std::string_view piece) { found.add(piece); });
    return found == beginning;
}

} // namespace

OutputPath::OutputPath(std::string name) : name_(std::move(name)) {
    if (!world().leads()) {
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
    const ScratchFile trial(scratch_name(target_));
    if (!create(trial)) {
        refuse(errno);
    }
}

void OutputPath::require_partial_draft() const {
    if (!is_file()) {
        return;
    }
    const std::string draft = partial_name(target_);
    Status status{};
    const bool exists = lstat(draft.c_str(), &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        reject("cannot write {}: {} is in the way", name_, draft);
    }
    if (exists ? access(draft.c_str(), W_OK) != 0 : errno != ENOENT) {
        reject("cannot write {}: {}", draft, std::strerror(errno));
    }
}

bool OutputPath::holds_anything() const {
    const auto is_filled = [](const std::string& file) {
        Status status{};
        return stat(file.c_str(), &status) == 0 && status.st_size > 0;
    };
    return is_file() && (is_filled(target_) || is_filled(partial_name(target_)));
}

bool OutputPath::begins_with(const Fingerprint& beginning) const {
    return is_file() && (file_begins_with(partial_name(target_), beginning) ||
                         file_begins_with(target_, beginning));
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

OutputFile::OutputFile(OutputPath path, Draft draft, const Fingerprint& beginning)
    : path_(std::move(path)), draft_(draft) {
    if (path_.stream_) {
        file_ = Descriptor(fcntl(*path_.stream_, F_DUPFD_CLOEXEC, 0));
    } else if (!path_.is_file()) {
        file_ = Descriptor(open(path_.name_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    } else if (draft == Draft::hidden) {
        draft_name_ = scratch_name(path_.target_);
        file_ = create(scratch_.emplace(draft_name_));
    } else {
        open_partial(beginning);
    }
    if (!file_) {
        fail();
    }
    if (Status older{}; path_.is_file() && stat(path_.target_.c_str(), &older) == 0) {
        fchmod(file_.get(), older.st_mode & 0777); // not every file system has permissions
    }
}

void OutputFile::open_partial(const Fingerprint& beginning) {
    draft_name_ = partial_name(path_.target_);
    file_ = Descriptor(
        open(draft_name_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666));
    if (!file_) {
        fail();
    }
    // Nor has every file system locks.
    if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw std::runtime_error("another run is writing " + path_.name_);
    }
    if (draft_ == Draft::partial) {
        scratch_.emplace(draft_name_);
    }
    written_ = file_begins_with(draft_name_, beginning) ? beginning : Fingerprint{};
    if (ftruncate(file_.get(), static_cast<off_t>(written_.bytes)) != 0) {
        fail();
    }
    if (written_ != beginning) {
        read_beginning(path_.target_, beginning.bytes,
                       [&](std::string_view piece) { write(piece); });
    }
}

void OutputFile::write(std::string_view bytes) {
    if (draft_ == Draft::lasting) {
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

Fingerprint OutputFile::save() {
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
        (path_.is_file() && std::rename(draft_name_.c_str(), path_.target_.c_str()) != 0)) {
        fail();
    }
    scratch_.reset();
}

void OutputFile::fail() const {
    const int error = errno;
    throw std::system_error(error, std::generic_category(), "cannot write " + path_.name_);
}

} // namespace afsbp::cli
