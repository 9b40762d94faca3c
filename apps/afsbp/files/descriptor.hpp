#pragma once

#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace afsbp::cli {

/// Owns a file descriptor. A negative one, as from a failed open(), is none.
class Descriptor {
public:
    enum class Lock { taken, busy, unsupported };

    explicit Descriptor(int descriptor = -1) : descriptor_(descriptor) {}
    Descriptor(Descriptor&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }
    ~Descriptor() { close(); }

    [[nodiscard]] int get() const { return descriptor_; }
    explicit operator bool() const { return descriptor_ >= 0; }

    /// An exclusive lock, until the file is closed. Not every file system has locks.
    [[nodiscard]] Lock try_lock() const {
        if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) {
            return Lock::taken;
        }
        return errno == EWOULDBLOCK || errno == EACCES ? Lock::busy : Lock::unsupported;
    }

    /// False on an error. Network file systems report a failed write only here.
    bool close() { return descriptor_ < 0 || ::close(std::exchange(descriptor_, -1)) == 0; }

private:
    int descriptor_;
};

} // namespace afsbp::cli
