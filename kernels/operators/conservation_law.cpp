#include "domain/size_checks.hpp"
#include "operators/flux.hpp"
#include "operators/law_kernel.hpp"
#include "operators/map_lines.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/conservation_law.hpp>

#include <algorithm>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;

// Lines that start at an average take the point of each pair from the cell after.
template <class T> void map_slopes(const LawKernel<T>& kernel, T factor, const Lines<T>& lines) {
    // Up to a line of halo: the kernel's reach on either side, and one more cell after.
    constexpr Index tile_cells = max_law_width<T> - per_line<T>;
    const Index halo = kernel.reach();
    alignas(line_bytes) T padded[2 * (max_law_width<T> + per_line<T>)] = {};
    alignas(line_bytes) T k[2 * max_law_width<T>];
    T* const y = padded + per_line<T>;
    const Stage<T> stage{
        .y = y, .k = k, .out = k, .factor = factor, .earlier = {}, .is_last = true};
    for (Index first = 0; first < lines.count; first += 2 * tile_cells) {
        const Index cells = std::min(tile_cells, (lines.count - first) / 2);
        const Index end = cells + 2 * halo + 1;
        const Index width = law_width<T>(end);
        kernel.simd.unzip(lines.u + first - lines.parity - 2 * halo, end, y, y + width);
        kernel.take(stage, width, 0, end);
        const T* const points = k + halo + lines.parity;
        const T* const averages = k + width + halo;
        kernel.simd.zip(lines.parity == 0 ? points : averages,
                        lines.parity == 0 ? averages : points, cells, lines.out + first,
                        lines.streaming);
    }
}

// Adds up to the range of both.
struct AverageRange {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void operator+=(const AverageRange& other) {
        low = std::min(low, other.low);
        high = std::max(high, other.high);
    }
};

// Of the averages that a right-hand side reads, with `ghosts` cells on either side.
template <class T>
AverageRange range_of_averages(const HaloView<T>& u, Index ghosts, const Execution& execution) {
    const std::span<const T> own = u.own();
    const std::size_t cells = own.size() / 2;
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    auto range = sum_over_blocks<AverageRange>(cells, threads, execution, [&](Range block) {
        AverageRange in_block;
        for (std::size_t cell = block.begin; cell < block.end; ++cell) {
            in_block += {own[2 * cell + 1], own[2 * cell + 1]};
        }
        return in_block;
    });
    for (Index n = 0; n < ghosts && cells > 0; ++n) {
        for (const Index index : {-1 - 2 * n, std::ssize(own) + 1 + 2 * n}) {
            T average{};
            u.copy(index, 1, &average);
            range += {average, average};
        }
    }
    return range;
}

template <class T>
void evaluate(const Subdomain& part, const ConservationLaw& law, const HaloView<T>& u,
              std::span<T> out, const Execution& execution) {
    require_size("u", u.own().size(), part);
    require_size("out", out.size(), part);
    require_apart<T>("u", u.own(), out);
    LawKernel<T> kernel(law, execution);
    InflectionFinder inflections;
    if (kernel.needs_inflections()) {
        const auto [low, high] = range_of_averages(u, kernel.reach(), execution);
        kernel.set_inflections(
            inflections.between(law.flux, kernel.within_bounds(low), kernel.within_bounds(high)));
    }
    const T factor = narrow_to<T>("-1/dx", -1 / law.grid.dx());
    map_lines<T>(u, {}, out, execution, [&](const Lines<T>& lines) {
        if (law.flux.is_burgers() && !law.limiter) {
            kernel.simd.burgers(law.scheme == Scheme::upwind, factor, lines);
        } else {
            map_slopes(kernel, factor, lines);
        }
    });
}

template <class T>
void evaluate(const ConservationLaw& law, const Ghosted<T>& u, std::span<T> out,
              const Execution& execution) {
    const Subdomain part = require_ghosted("u", u, law.grid, ghost_width(law));
    require_ghosts_apart(u, out);
    evaluate(part, law, HaloView<T>(u), out, execution);
}

// Adds up to the largest.
struct Fastest {
    double speed;

    void operator+=(const Fastest& other) { speed = max_or_nan(speed, other.speed); }
};

template <class T>
double fastest(const Flux& flux, std::span<const T> u, const Execution& execution) {
    const std::size_t cells = require_whole_cells("u", u.size());
    const LawKernel<T> kernel(flux, execution);
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    const auto in_block = [&](Range block) {
        T points[max_law_width<T>];
        T averages[max_law_width<T>];
        double speed = 0;
        for (std::size_t cell = block.begin; cell < block.end; cell += max_law_width<T>) {
            const Index count = std::min(max_law_width<T>, static_cast<Index>(block.end - cell));
            if (!kernel.simd.all_finite(&u[2 * cell], 2 * count)) {
                return Fastest{std::numeric_limits<double>::quiet_NaN()};
            }
            kernel.simd.unzip(&u[2 * cell], count, points, averages);
            speed = max_or_nan(speed, kernel.wave_speed(points, count));
        }
        return Fastest{speed};
    };
    return sum_over_blocks<Fastest>(cells, threads, execution, in_block).speed;
}

} // namespace

void right_hand_side(const ConservationLaw& law, std::span<const double> u, std::span<double> out,
                     const Execution& execution) {
    evaluate(Subdomain(law.grid), law, HaloView(u), out, execution);
}

void right_hand_side(const ConservationLaw& law, std::span<const float> u, std::span<float> out,
                     const Execution& execution) {
    evaluate(Subdomain(law.grid), law, HaloView(u), out, execution);
}

double max_wave_speed(const Flux& flux, std::span<const double> u, const Execution& execution) {
    return fastest(flux, u, execution);
}

double max_wave_speed(const Flux& flux, std::span<const float> u, const Execution& execution) {
    return fastest(flux, u, execution);
}

void right_hand_side(const ConservationLaw& law, const Ghosted<double>& u, std::span<double> out,
                     const Execution& execution) {
    evaluate(law, u, out, execution);
}

void right_hand_side(const ConservationLaw& law, const Ghosted<float>& u, std::span<float> out,
                     const Execution& execution) {
    evaluate(law, u, out, execution);
}

} // namespace afsbp
