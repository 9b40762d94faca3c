#include "balance/passes.hpp"

#include "runtime/tuning.hpp"

#include <cmath>

namespace afsbp::detail {
namespace {

std::size_t cells_for_two(const Box& box) {
    return divide_up(tuning::threaded_law_cells, box.dimensions() == 2 ? box.grid(0).cells() : 1);
}

} // namespace

template <class T>
BoxPasses<T>::BoxPasses(const LocalDomain& domain, BalanceLaw problem, const Execution& execution,
                        const Tableau& method)
    : problem_(std::move(problem)), plan_(method),
      halo_(BoxSweep<T>::reach_of(problem_) * std::ssize(plan_.stages)),
      loop_(domain, halo_ + 1, 1, cells_for_two(problem_.box()), execution) {
    const Box& box = problem_.box();
    const Subdomain& part = domain.subdomain();
    while (sweeps_.size() < loop_.threads()) {
        sweeps_.emplace_back(problem_, plan_, execution);
    }
    const std::size_t cells = loop_.interior_cells();
    tiling_ = loop_.add_tiling(
        equal_tile_cells(cells, std::max<std::size_t>(cells, 1), loop_.threads()), loop_.threads());

    pass.in = {.first = static_cast<Index>(2 * part.first()),
               .line = static_cast<Index>(box.dimensions() == 2 ? box.extent(0) : 1),
               .period = static_cast<Index>(
                   domain.is_whole() && box.is_periodic(box.dimensions() - 1) ? part.size() : 0),
               .ghost_nodes = 2 * (halo_ + 1)};
    pass.in.nodes = static_cast<Index>(box.size(part)) / pass.in.line;
    coefficients_ = CoefficientTables::of<T>(problem_, last_axis({0, part.cells()}).within(halo_));
    pass.coefficients = coefficients_ ? coefficients_->values : PartValues<T>{};
    place_exteriors(resolve(execution).isa.value());

    const EquationTraits& traits = problem_.equation().traits();
    for (std::size_t axis = 0;
         problem_.limiter() && traits.fields == 1 && std::cmp_less(axis, box.dimensions());
         ++axis) {
        pass.axes[axis].scalar.uses_secant = !traits.coefficients;
        if (traits.inflections ? !traits.inflections->empty() : !traits.coefficients) {
            inflections_.push_back(
                {flux_along(axis),
                 {},
                 std::vector<Inflection>(traits.inflections ? traits.inflections->size() : 0)});
        }
    }
}

template <class T> AxisCells BoxPasses<T>::last_axis(Range cells) const {
    const std::size_t first = loop_.domain().subdomain().first();
    return {problem_.box(), problem_.box().dimensions() - 1,
            static_cast<Index>(first + cells.begin), static_cast<Index>(first + cells.end)};
}

template <class T> void BoxPasses<T>::place_exteriors(Isa isa) {
    const Box& box = problem_.box();
    const std::size_t cells = loop_.domain().subdomain().cells();
    const int last = box.dimensions() - 1;
    const AxisCells own = last_axis({0, cells});
    for (int axis = 0; axis <= last; ++axis) {
        const Columns along =
            last == 0 ? Columns{0, 0}
            : axis == last
                ? AxisCells(box, 0, 0, static_cast<Index>(box.grid(0).cells())).within(halo_)
                : own.within(halo_);
        for (const bool is_high : {false, true}) {
            if (box.side(axis, is_high).kind() != Boundary::Kind::given) {
                continue;
            }
            has_exteriors_ = true;
            if (cells > 0 && (axis != last || own.meets_side(own.within(halo_), is_high))) {
                pass.axes[static_cast<std::size_t>(axis)].exteriors[is_high].emplace(
                    problem_, axis, is_high, Columns{2 * along.first, 2 * along.last},
                    plan_.stages.size() + 1, isa);
            }
        }
    }
}

// f' has the size of the wave speed, and the sign of a central difference.
template <class T> Flux BoxPasses<T>::flux_along(std::size_t axis) {
    const auto callback =
        [this, axis, isa = available_isas().front()](std::span<const double> u, std::span<double> f,
                                                     std::span<double> derivative) {
            constexpr std::size_t most = 264;
            constexpr std::size_t pitch = 3 * most;
            alignas(line_bytes) double values[5][pitch];
            const auto [low, high] = std::ranges::minmax(u);
            const double step = std::max((high - low) / 1024, 1e-9 * std::max(high, -low));
            const std::size_t count = round_up(u.size(), 8);
            for (std::size_t i = 0; i < count; ++i) {
                const double own = u[std::min(i, u.size() - 1)];
                values[0][i] = own;
                values[0][count + i] = std::max(own - step, low);
                values[0][2 * count + i] = std::min(own + step, high);
            }
            problem_.equation().template functions<double>().flux(
                {3 * count, pitch, values[0], values[1],
                 problem_.box().dimensions() == 2 ? values[3] : nullptr, 0, inflection_time_, isa});
            const double* const flux = values[1 + 2 * axis];
            for (std::size_t i = 0; i < u.size(); ++i) {
                f[i] = flux[i];
                derivative[i] =
                    std::copysign(values[2 + 2 * axis][i], flux[2 * count + i] - flux[count + i]);
            }
        };
    return Flux(callback);
}

template <class T> void BoxPasses<T>::begin(std::span<const T> u, T* out) {
    pass.in.own = u.data();
    pass.out = out;
    if (!has_exteriors_ || pass.phase == BoxPhase::entropy) {
        outside_ = {};
        return;
    }
    const std::size_t stages = pass.phase == BoxPhase::step     ? plan_.stages.size()
                               : pass.phase == BoxPhase::slopes ? 1
                                                                : 0;
    // A callback may throw on one rank alone.
    outside_ = loop_.domain().together([&](Reduction& found) {
        for (AxisData<T>& axis : pass.axes) {
            for (std::optional<Exterior<T>>& exterior : axis.exteriors) {
                Reduction unused;
                for (std::size_t level = 0; exterior && level < stages; ++level) {
                    exterior->evaluate(level, pass.stage_times[level], found.waves.in_stages,
                                       unused);
                }
                if (exterior && pass.phase != BoxPhase::slopes) {
                    exterior->evaluate(plan_.stages.size(), pass.end_time, found.waves.at_end,
                                       found);
                }
            }
        }
    });
}

template <class T> void BoxPasses<T>::start_exchange() const {
    loop_.domain().start_exchange(std::span(pass.in.own, 0), loop_.ghost_cells());
}

template <class T> void BoxPasses<T>::finish_exchange(Range /*partitions*/) {
    pass.in.ghosts = loop_.domain().template finish_exchange_of_fields<T>();
}

// A tile is cut into strips of nearly equal width.
template <class T> void BoxPasses<T>::update(const Tile& tile, Reduction& found) {
    const Box& box = problem_.box();
    BoxSweep<T>& sweep = sweeps_[tile.thread];
    const bool is_plane = box.dimensions() == 2;
    const AxisCells own = last_axis(tile.cells);
    const Columns all = is_plane ? Columns{0, static_cast<Index>(box.grid(0).cells())} : own.own;
    const Index width = sweep.strip_columns(all.last - all.first);
    for (Index first = all.first; first < all.last; first += width) {
        sweep.run(pass, {box, 0, first, std::min(first + width, all.last)},
                  is_plane ? own : AxisCells(), found);
    }
}

template <class T> Reduction BoxPasses<T>::completed(Reduction total) const {
    total.waves.add(outside_.waves);
    return total;
}

template <class T>
Reduction BoxPasses<T>::run_once(BoxPhase phase, std::span<const T> u, double time, T* out,
                                 const Tiling& tiling) {
    struct Once {
        BoxPasses& passes;
        std::optional<Reduction> total{};

        [[nodiscard]] bool plan() const { return !total; }
        [[nodiscard]] static ReductionSize reduction_size() { return {}; }
        void update(const Tile& tile, Reduction& found) const { passes.update(tile, found); }
        [[nodiscard]] static bool should_stop() { return false; }
        void accept(const Reduction& found) { total = passes.completed(found); }
    };
    pass.phase = phase;
    pass.dt = 1;
    pass.stage_times[0] = pass.end_time = time;
    begin(u, out);
    Once work{*this};
    loop_.run(work, *this, tiling);
    return work.total.value();
}

template <class T> Reduction BoxPasses<T>::survey(std::span<const T> u, double time) {
    const Reduction total = run_once(BoxPhase::survey, u, time, nullptr, tiling_);
    if (!admits(total)) {
        refuse(u, time, total);
    }
    return total;
}

template <class T> void BoxPasses<T>::slopes(std::span<const T> u, double time, std::span<T> out) {
    if (!inflections_.empty()) {
        prepare_step(run_once(BoxPhase::survey, u, time, nullptr, tiling_), time);
    }
    run_once(BoxPhase::slopes, u, time, out.data(), tiling_);
}

// The blocks of the sum do not depend on the threads.
template <class T> double BoxPasses<T>::entropy(std::span<const T> u) {
    const Box& box = problem_.box();
    const bool is_plane = box.dimensions() == 2;
    const Tiling blocks = loop_.add_tiling(
        is_plane ? tuning::box_sum_rows : tuning::form_block_cells, tuning::sum_chunks);
    return static_cast<double>(run_once(BoxPhase::entropy, u, 0, nullptr, blocks).sum *
                               box.grid(0).dx() * (is_plane ? box.grid(1).dx() : 1));
}

template <class T> double BoxPasses<T>::slack_for(const Reduction& total) const {
    const double size = std::max(-total.lowest, total.highest);
    return std::isfinite(size)
               ? 64 * (std::numeric_limits<T>::epsilon() * size + std::numeric_limits<T>::min())
               : 0;
}

template <class T> bool BoxPasses<T>::admits(const Reduction& total) const {
    const Limiter bounds = problem_.limiter().value_or(Limiter{});
    return total.failed_step == 0 && total.lowest >= bounds.lower - slack_for(total) &&
           total.highest <= bounds.upper + slack_for(total);
}

template <class T>
void BoxPasses<T>::refuse(std::span<const T> u, double time, const Reduction& total) {
    pass.slack = slack_for(total) / 2;
    run_once(BoxPhase::diagnose, u, time, nullptr, tiling_);
    reject("the state is not admissible");
}

template <class T> double BoxPasses<T>::combined_speed(const std::array<double, 2>& speeds) const {
    const Box& box = problem_.box();
    return speeds[0] +
           (box.dimensions() == 2 ? speeds[1] * (box.grid(0).dx() / box.grid(1).dx()) : 0);
}

// Between two nodes f' has its extrema at inflections, so no link is faster than those and the
// nodes.
template <class T> double BoxPasses<T>::prepare_step(const Reduction& total, double time) {
    const EquationTraits& traits = problem_.equation().traits();
    const Limiter bounds = problem_.limiter().value_or(Limiter{});
    const double low =
        std::clamp(std::min(total.lowest, outside_.lowest), bounds.lower, bounds.upper);
    const double high =
        std::clamp(std::max(total.highest, outside_.highest), bounds.lower, bounds.upper);
    inflection_time_ = time;
    const auto seek = [&](Reduction& found) {
        for (std::size_t axis = 0; axis < inflections_.size(); ++axis) {
            Inflections& own = inflections_[axis];
            for (std::size_t n = 0; n < own.given.size(); ++n) {
                double flux = 0;
                double speed = 0;
                const double u = (*traits.inflections)[n];
                if (!traits.coefficients) {
                    own.flux({&u, 1}, {&flux, 1}, {&speed, 1});
                }
                own.given[n] = {u, std::abs(speed)};
            }
            own.finder.forget(); // the flux may change with time
            const std::span<const Inflection> all =
                traits.inflections ? own.given : own.finder.between(own.flux, low, high);
            pass.axes[axis].scalar.inflections = all.data();
            pass.axes[axis].scalar.inflection_count = std::ssize(all);
            for (const Inflection& one : all) {
                found.waves.at_end[axis] =
                    std::max(found.waves.at_end[axis], low < one.u && one.u < high ? one.speed : 0);
            }
        }
    };
    WaveReport waves = total.waves;
    if (!inflections_.empty()) {
        waves.add(loop_.domain().together(seek).waves);
    }
    const double speed = combined_speed(waves.at_end);
    return speed > 0 ? speed : combined_speed({1, 1});
}

template class BoxPasses<double>;
template class BoxPasses<float>;

} // namespace afsbp::detail
