#include "files/temporary_file.hpp"

#include "support/text.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cstddef>
#include <ctime>
#include <filesystem>
#include <random>
#include <system_error>

namespace afsbp::cli {
namespace {

// In the target's directory, because rename() does not cross file systems.
std::filesystem::path temporary_prefix(std::filesystem::path target) {
    const std::string name = target.filename();
    // Leaves room for the rest within any file system's limit.
    std::size_t length = 100;
    while (length > 0 && length < name.size() && is_continuation(name[length])) {
        --length;
    }
    return target.replace_filename(fmt::format(".{}.afsbp-", name.substr(0, length)));
}

Descriptor create_new(const ScratchFile& file) {
    return Descriptor(open(file.path().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

bool is_untouched_for_a_day(const std::string& path) {
    constexpr double day = 24 * 60 * 60;
    struct stat status {};
    return stat(path.c_str(), &status) != 0 ||
           std::difftime(std::time(nullptr), status.st_mtime) > day;
}

} // namespace

Descriptor TemporaryFile::create(const std::string& target) {
    std::random_device random;
    std::string stem;
    // Until it is locked, another process may take the lock file for a stale one.
    for (int attempt = 0; attempt < 8; ++attempt) {
        stem = fmt::format("{}{:08x}{:08x}", temporary_prefix(target).string(), random(), random());
        lock_ = create_new(lock_file_.emplace(stem + ".lock"));
        if (!lock_) {
            return Descriptor();
        }
        if (lock_.try_lock() != Descriptor::Lock::busy &&
            access(lock_file_->path().c_str(), F_OK) == 0) {
            break;
        }
    }
    return create_new(data_.emplace(stem + ".tmp"));
}

void remove_stale_temporaries(const std::string& target) {
    const std::filesystem::path prefix = temporary_prefix(target);
    std::error_code error;
    for (std::filesystem::directory_iterator entry(prefix.parent_path(), error), end;
         !error && entry != end; entry.increment(error)) {
        std::filesystem::path path = entry->path();
        if (path.native().starts_with(prefix.native()) && path.extension() == ".lock") {
            remove_if_stale(path.replace_extension(".tmp"), entry->path());
        }
    }
}

void remove_if_stale(const std::string& data, const std::string& lock_file) {
    // NFS locks only what is open for writing.
    const Descriptor file(open(lock_file.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    if (!file) {
        return;
    }
    const Descriptor::Lock lock = file.try_lock();
    if (lock == Descriptor::Lock::taken ||
        (lock == Descriptor::Lock::unsupported && is_untouched_for_a_day(data) &&
         is_untouched_for_a_day(lock_file))) {
        unlink(data.c_str());
        unlink(lock_file.c_str());
    }
}

} // namespace afsbp::cli
