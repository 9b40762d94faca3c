// The passes of a balance law over a rank's part of a state: its tiles, its halo, and what the
// calling thread prepares for them. A pass reads one array and writes another.
#pragma once

#include "balance/coefficients.hpp"
#include "balance/sweep.hpp"
#include "blocking/pass_loop.hpp"
#include "operators/flux.hpp"

#include <deque>

namespace afsbp::detail {

// All calls but `update` are collective.
template <class T> class BoxPasses {
public:
    struct Tile {
        Range cells; // of the last axis, counted from the rank's first
        std::size_t thread;
    };

    // Steps need the method. Other passes have one stage at most.
    BoxPasses(const LocalDomain& domain, BalanceLaw problem, const Execution& execution,
              const Tableau& method = Tableau({{}}, {1}));
    BoxPasses(const BoxPasses&) = delete;
    BoxPasses& operator=(const BoxPasses&) = delete;

    [[nodiscard]] const BalanceLaw& problem() const { return problem_; }

    // Each of these is a pass or two. The survey refuses a state that is not admissible.
    Reduction survey(std::span<const T> u, double time);
    void slopes(std::span<const T> u, double time, std::span<T> out);
    double entropy(std::span<const T> u);

    // For a stepper, which fills in the pass, calls `begin`, and gives the work to `run`.
    BoxPass<T> pass;
    void begin(std::span<const T> u, T* out);
    template <class Work> bool run(Work& work) { return loop_.run(work, *this, tiling_); }
    void update(const Tile& tile, Reduction& found);
    // With what the exterior states add.
    [[nodiscard]] Reduction completed(Reduction total) const;

    // Of a survey's or a step's result.
    [[nodiscard]] bool admits(const Reduction& total) const;
    [[noreturn]] void refuse(std::span<const T> u, double time, const Reduction& total);
    // Finds the inflections for the next step, and returns its wave speed.
    double prepare_step(const Reduction& total, double time);
    // Σ speed/dx over the axes, times dx along x.
    [[nodiscard]] double combined_speed(const std::array<double, 2>& speeds) const;

    // As a PassState.
    void open(std::size_t /*partition*/, Range /*cells*/) {}
    void start_exchange() const;
    void finish_exchange(Range /*partitions*/);
    [[nodiscard]] Tile tile(std::size_t /*partition*/, std::size_t thread, Range cells) const {
        return {cells, thread};
    }

private:
    [[nodiscard]] AxisCells last_axis(Range cells) const;
    [[nodiscard]] double slack_for(const Reduction& total) const;
    [[nodiscard]] Flux flux_along(std::size_t axis);
    void place_exteriors(Isa isa);
    Reduction run_once(BoxPhase phase, std::span<const T> u, double time, T* out,
                       const Tiling& tiling);

    BalanceLaw problem_;
    StagePlan<T> plan_;
    Index halo_;
    PassLoop loop_;
    Tiling tiling_;
    std::deque<BoxSweep<T>> sweeps_; // one a thread
    std::shared_ptr<const CoefficientTables::Table<T>> coefficients_;
    bool has_exteriors_ = false;
    Reduction outside_;

    struct Inflections {
        Flux flux;
        InflectionFinder finder;
        std::vector<Inflection> given;
    };
    std::vector<Inflections> inflections_; // for each axis, with the limiter on one field
    double inflection_time_ = 0;
};

} // namespace afsbp::detail
