#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>

namespace afsbp::bench {

// Gives each thread one stretch of [0, count) and adds up what body(begin, end) returns, if
// anything. One thread pays nothing for OpenMP, as in the library.
template <class Body> auto over_threads(std::size_t count, int threads, const Body& body) {
    if (threads == 1) {
        return body(std::size_t{0}, count);
    }
    constexpr std::size_t granule = 64; // keeps each stretch aligned
    const auto parts = static_cast<std::size_t>(threads);
    const std::size_t share = (count + parts * granule - 1) / (parts * granule) * granule;
    const auto run_part = [&](std::size_t part) {
        return body(std::min(part * share, count), std::min((part + 1) * share, count));
    };
    using Result = decltype(run_part(0));
    if constexpr (std::is_void_v<Result>) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (std::size_t part = 0; part < parts; ++part) {
            run_part(part);
        }
    } else {
        Result total{};
#pragma omp parallel for schedule(static) num_threads(threads)
        for (std::size_t part = 0; part < parts; ++part) {
            const Result result = run_part(part);
#pragma omp critical
            total += result;
        }
        return total;
    }
}

template <class T> void copy_on_threads(std::span<const T> from, std::span<T> to, int threads) {
    over_threads(from.size(), threads, [&](std::size_t begin, std::size_t end) {
        std::copy(from.data() + begin, from.data() + end, to.data() + begin);
    });
}

} // namespace afsbp::bench
