#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>

#include <concepts>
#include <cstddef>
#include <span>
#include <utility>

namespace afsbp {

/// The types that a state may have.
template <class T>
concept Real = std::same_as<T, double> || std::same_as<T, float>;

/// An array of fixed size that suits the kernels: aligned, on huge pages when large, and first
/// touched by the threads that will use it. It converts to std::span; any other memory works too.
template <Real T> class AFSBP_API Vector {
public:
    using value_type = T;

    Vector() = default;
    /// `size` zeros.
    explicit Vector(std::size_t size, const Execution& execution = {});
    /// A copy of `values`.
    explicit Vector(std::span<const T> values, const Execution& execution = {});

    /// Copies run on as many threads as the original was made with.
    Vector(const Vector& other) : Vector(std::span<const T>(other), {.threads = other.threads_}) {}
    Vector(Vector&& other) noexcept { swap(other); }
    Vector& operator=(Vector other) noexcept {
        swap(other);
        return *this;
    }
    ~Vector();

    [[nodiscard]] std::size_t size() const noexcept { return size_; }
    [[nodiscard]] bool empty() const noexcept { return size_ == 0; }
    [[nodiscard]] T* data() noexcept { return data_; }
    [[nodiscard]] const T* data() const noexcept { return data_; }
    [[nodiscard]] T* begin() noexcept { return data_; }
    [[nodiscard]] const T* begin() const noexcept { return data_; }
    [[nodiscard]] T* end() noexcept { return data_ + size_; }
    [[nodiscard]] const T* end() const noexcept { return data_ + size_; }
    T& operator[](std::size_t i) noexcept { return data_[i]; }
    const T& operator[](std::size_t i) const noexcept { return data_[i]; }

    void swap(Vector& other) noexcept {
        std::swap(allocation_, other.allocation_);
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(threads_, other.threads_);
    }

private:
    void* allocation_ = nullptr;
    T* data_ = nullptr;
    std::size_t size_ = 0;
    int threads_ = 0;
};

extern template class Vector<double>;
extern template class Vector<float>;

} // namespace afsbp
