#include "runtime/memory.hpp"
#include "runtime/team.hpp"
#include "runtime/tuning.hpp"
#include "simd/kernels.hpp"

#include <afsbp/vector.hpp>

#include <atomic>
#include <limits>
#include <new>

namespace afsbp {
namespace {

using namespace detail;

// Large arrays start at different places in a 4 KiB page. Were input and output aligned alike, the
// CPU would take each load for one of the stores just before it, and wait.
std::size_t stagger(std::size_t bytes) {
    static std::atomic<std::size_t> arrays{0};
    constexpr std::size_t page_bytes = 4096;
    constexpr std::size_t stride = 19 * line_bytes;
    return bytes < 4 * page_bytes ? 0 : arrays.fetch_add(1) * stride % page_bytes;
}

template <class T> struct Array {
    Allocation memory;
    T* data = nullptr;
};

// fill(data, range) writes each thread's part.
template <class T, class Fill>
Array<T> make_array(std::size_t size, const Execution& execution, const Fill& fill) {
    const int threads = team_size(execution, size / 2, tuning::threaded_pass_cells);
    if (size == 0) {
        return {};
    }
    if (size > static_cast<std::size_t>(std::numeric_limits<Index>::max()) / sizeof(T)) {
        throw std::bad_array_new_length();
    }
    const std::size_t offset = stagger(size * sizeof(T)) / sizeof(T);
    Allocation memory = allocate((offset + size) * sizeof(T));
    T* const data = static_cast<T*>(memory.get()) + offset;
    run_team(threads, execution, [&](const Team& team) { fill(data, team.share(size)); });
    return {std::move(memory), data};
}

} // namespace

template <Real T>
Vector<T>::Vector(std::size_t size, const Execution& execution)
    : size_(size), threads_(execution.threads) {
    auto array = make_array<T>(size, execution, [](T* data, Range range) {
        std::fill_n(data + range.begin, range.size(), T{0});
    });
    allocation_ = array.memory.release();
    data_ = array.data;
}

template <Real T>
Vector<T>::Vector(std::span<const T> values, const Execution& execution)
    : size_(values.size()), threads_(execution.threads) {
    auto array = make_array<T>(values.size(), execution, [&](T* data, Range range) {
        std::copy_n(values.data() + range.begin, range.size(), data + range.begin);
    });
    allocation_ = array.memory.release();
    data_ = array.data;
}

template <Real T> Vector<T>::~Vector() {
    Release{}(allocation_);
}

template class Vector<double>;
template class Vector<float>;

} // namespace afsbp
