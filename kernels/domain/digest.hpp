#pragma once

#include <bit>
#include <cstdint>
#include <span>

namespace afsbp::detail {

// Tells whether all processes were given the same numbers.
class Digest {
public:
    template <class... Numbers> Digest& add(Numbers... numbers) {
        (mix(static_cast<double>(numbers)), ...);
        return *this;
    }

    Digest& add_all(std::span<const double> numbers) {
        for (const double number : numbers) {
            mix(number);
        }
        return *this;
    }

    [[nodiscard]] std::uint64_t value() const { return value_; }

private:
    void mix(double number) {
        value_ = std::rotl(value_ ^ std::bit_cast<std::uint64_t>(number), 23) * 0x9E3779B97F4A7C15;
    }

    std::uint64_t value_ = 1;
};

} // namespace afsbp::detail
