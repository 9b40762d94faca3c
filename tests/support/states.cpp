#include "support/states.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <type_traits>

namespace afsbp::test {

namespace {

constexpr std::size_t line_bytes = 64;
constexpr std::size_t guard_entries = 128;

template <Real T> using Bits = std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>;

// A signalling NaN: arithmetic on it cannot give the same bits back.
template <Real T>
constexpr auto guard_bits = static_cast<Bits<T>>(sizeof(T) == 8 ? 0x7ff4dead0000beef : 0x7fa0dead);

} // namespace

Grid circle(std::size_t cells) {
    return {0.0, 2 * std::numbers::pi, cells};
}

Grid skewed_grid(std::size_t cells) {
    return {-0.7, 2.4, cells};
}

reference::Mesh mesh_of(const Grid& grid) {
    return {grid.cells(), grid.dx()};
}

double wave(double x) {
    return std::exp(std::sin(x));
}

template <Real T> std::vector<T> random_state(std::size_t cells, unsigned seed) {
    std::mt19937_64 engine(1000 * cells + seed);
    std::vector<T> u(2 * cells);
    for (T& value : u) {
        value = static_cast<T>(static_cast<double>(static_cast<std::int64_t>(engine())) * 0x1p-63);
    }
    return u;
}

template <Real T> std::vector<T> partly_smooth_state(std::size_t cells) {
    std::vector<T> u = random_state<T>(cells);
    for (std::size_t i = 0; i < u.size(); ++i) {
        u[i] = i / 50 % 2 == 1 ? static_cast<T>(std::sin(0.2 * static_cast<double>(i))) : u[i];
    }
    return u;
}

template std::vector<double> partly_smooth_state(std::size_t);
template std::vector<float> partly_smooth_state(std::size_t);

template <Real T> std::vector<T> box_state(std::size_t cells) {
    std::vector<T> u(2 * cells);
    std::fill_n(u.data() + 2 * (cells / 4), 2 * (cells / 4), T{1});
    return u;
}

reference::State widen(std::span<const double> u) {
    return {u.begin(), u.end()};
}

reference::State widen(std::span<const float> u) {
    return {u.begin(), u.end()};
}

template <Real T>
Guarded<T>::Guarded(std::size_t size, std::size_t offset)
    : storage_(size + offset + 2 * guard_entries + line_bytes, std::bit_cast<T>(guard_bits<T>)) {
    T* first = storage_.data() + guard_entries;
    while (reinterpret_cast<std::uintptr_t>(first) % line_bytes != 0) {
        ++first;
    }
    values_ = {first + offset, size};
}

template <Real T>
Guarded<T>::Guarded(std::span<const T> values, std::size_t offset)
    : Guarded(values.size(), offset) {
    std::copy(values.begin(), values.end(), values_.begin());
}

template <Real T> bool Guarded<T>::guards_intact() const {
    const auto is_guard = [](T value) { return std::bit_cast<Bits<T>>(value) == guard_bits<T>; };
    const T* first = values_.data();
    return std::all_of(storage_.data(), first, is_guard) &&
           std::all_of(first + values_.size(), storage_.data() + storage_.size(), is_guard);
}

template std::vector<double> random_state(std::size_t, unsigned);
template std::vector<float> random_state(std::size_t, unsigned);
template std::vector<double> box_state(std::size_t);
template std::vector<float> box_state(std::size_t);
template class Guarded<double>;
template class Guarded<float>;

} // namespace afsbp::test
