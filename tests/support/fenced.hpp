#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <new>
#include <span>

namespace afsbp::test {

enum class Fence { before, after };

/// A copy of some values right next to a page that cannot be touched. A stray read ends the test
/// even if its result is never used.
template <class T> class Fenced {
public:
    Fenced(std::span<const T> values, Fence fence) {
        const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
        const std::size_t usable = (values.size_bytes() / page + 1) * page;
        bytes_ = usable + 2 * page;
        pages_ = mmap(nullptr, bytes_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        std::byte* const first = static_cast<std::byte*>(pages_) + page;
        if (pages_ == MAP_FAILED || mprotect(first, usable, PROT_READ | PROT_WRITE) != 0) {
            throw std::bad_alloc();
        }
        values_ = {reinterpret_cast<T*>(
                       fence == Fence::before ? first : first + usable - values.size_bytes()),
                   values.size()};
        std::ranges::copy(values, values_.begin());
    }
    Fenced(const Fenced&) = delete;
    Fenced& operator=(const Fenced&) = delete;
    ~Fenced() { munmap(pages_, bytes_); }

    [[nodiscard]] std::span<T> span() const { return values_; }

private:
    void* pages_;
    std::size_t bytes_;
    std::span<T> values_;
};

} // namespace afsbp::test
