// A pass takes one step of a conservation law, and measures the wave speed for the next. A tile's
// stage values and slopes stay in the cache, so the state is read once and written once.
#include "blocking/pass_loop.hpp"
#include "operators/distributed.hpp"
#include "operators/law_kernel.hpp"
#include "simd/cache.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"
#include "stepping/system.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

// One thread's state, stage value and slopes. Each stage uses up a cell of halo on either side.
template <class T> class alignas(line_bytes) LawTile {
public:
    LawTile(const LawKernel<T>& kernel, const Tableau& tableau)
        : kernel_(kernel), tableau_(tableau), stages_(static_cast<int>(tableau.stages())),
          memory_(static_cast<std::size_t>((stages_ + 2) * pitch), {.threads = 1}) {}

    // Enough to fill a tile's last line.
    static Index halo_cells(const Tableau& tableau) {
        return static_cast<Index>(tableau.stages()) + per_line<T>;
    }

    // Whole lines of the state, so that all tiles are aligned alike.
    static std::size_t max_cells(const Tableau& tableau) {
        constexpr std::size_t line_cells = per_line<T> / 2;
        return (max_law_width<T> - 2 * tableau.stages()) / line_cells * line_cells;
    }

    void set_step(double dt_over_dx) {
        if (std::exchange(dt_over_dx_, dt_over_dx) == dt_over_dx) {
            return;
        }
        const T* slopes[max_stages] = {};
        for (int j = 0; j < stages_; ++j) {
            slopes[j] = slope(j);
        }
        for (std::size_t i = 0; i < tableau_.stages(); ++i) {
            const bool is_last = i + 1 == tableau_.stages();
            const std::span<const double> weights = is_last ? tableau_.b() : tableau_.a()[i + 1];
            plan_[i] = {.y = i == 0 ? state() : stage(),
                        .k = slope(static_cast<int>(i)),
                        .out = stage(),
                        .factor = static_cast<T>(-dt_over_dx * weights[i]),
                        .earlier = combination<T>(state(), weights.first(i), -dt_over_dx, slopes),
                        .is_last = is_last};
        }
    }

    // Steps the partition's first cells. Returns whether they are finite.
    bool step(Partition<T>& partition, std::size_t count) {
        const Kernels<T>& simd = kernel_.simd;
        cells_ = static_cast<Index>(count);
        const Index end = cells_ + 2 * stages_;
        const Index width = law_width<T>(end);
        partition.for_each_piece(
            -2 * stages_, 2 * width, [&](std::span<const T> values, Index done) {
                T* const points = state() + done / 2;
                simd.unzip(values.data(), std::ssize(values) / 2, points, points + width);
            });
        T* const result = partition.release(count).data();
        for (int i = 0; i < stages_; ++i) {
            prefetch_part(partition.rest(), i);
            kernel_.take(plan_[i], width, i, end - i);
        }
        return simd.zip(new_points(), new_points() + width, cells_, result, false);
    }

    // Of the cells that the last step left.
    double wave_speed() { return kernel_.wave_speed(new_points(), cells_); }

private:
    // The extra line keeps the arrays from meeting in the same cache sets.
    static constexpr Index pitch = 2 * max_law_width<T> + per_line<T>;

    T* state() { return memory_.data(); }
    T* stage() { return memory_.data() + pitch; }
    T* slope(int i) { return memory_.data() + (2 + i) * pitch; }
    T* new_points() { return stage() + stages_; }

    // Each stage asks for its share of the next tile, so that memory and arithmetic overlap.
    void prefetch_part(std::span<const T> to_prefetch, int stage) const {
        const Index end = std::min(std::ssize(to_prefetch), 2 * max_law_width<T>);
        for (Index i = stage * per_line<T>; i < end; i += stages_ * per_line<T>) {
            prefetch<Cache::l1>(to_prefetch.data() + i);
        }
    }

    const LawKernel<T>& kernel_;
    const Tableau& tableau_;
    int stages_;
    Vector<T> memory_;
    double dt_over_dx_ = -1;
    LawStage<T> plan_[max_stages] = {};
    Index cells_ = 0;
};

template <class T> class LawStepper final : public Stepper<T> {
public:
    LawStepper(const LocalDomain& domain, ConservationLaw law, Tableau tableau,
               const StepSize& size, const Execution& execution)
        : Stepper<T>(size), law_(std::move(law)), tableau_(std::move(tableau)),
          execution_(execution), kernel_(law_.flux, law_.scheme, execution),
          loop_(domain, LawTile<T>::halo_cells(tableau_), tuning::threaded_law_cells, execution),
          tiling_(loop_.add_tiling(LawTile<T>::max_cells(tableau_), loop_.threads())),
          undo_(law_.flux.is_burgers() ? 0 : domain.subdomain().size(), execution),
          saved_(loop_.partitions()) {
        while (tiles_.size() < loop_.threads()) {
            tiles_.emplace_back(kernel_, tableau_);
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Work work{*this, progress, criterion,
                  this->step_size.is_fixed()
                      ? 0
                      : distributed::max_wave_speed<T>(loop_.domain(), law_.flux, u, execution_)};
        try {
            return loop_.run(work, u, tiling_, LawTile<T>::halo_cells(tableau_));
        } catch (...) {
            for (const auto& [values] : saved_) {
                std::copy_n(undo_.data() + values.begin, values.size(), u.data() + values.begin);
            }
            forget_saved();
            throw;
        }
    }

private:
    // The values of a partition that an unfinished pass may have overwritten.
    struct alignas(line_bytes) Saved {
        Range values{0, 0};
    };

    struct Work {
        LawStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        double speed;
        Step step{};
        double dt_over_dx = 0;

        bool plan() {
            if (reached(progress, criterion)) {
                return false;
            }
            step = propose_step(progress, criterion, stepper.step_size.follow(speed, progress));
            dt_over_dx = step.dt / stepper.law_.grid.dx();
            return true;
        }

        [[nodiscard]] std::size_t products() const { return 0; }

        void update(const Tile<T>& tile, Reduction& found) const {
            stepper.save(tile);
            LawTile<T>& law_tile = stepper.tiles_[tile.thread];
            law_tile.set_step(dt_over_dx);
            if (!law_tile.step(tile.partition, tile.cells)) {
                found.add_failure(1);
            } else if (!stepper.step_size.is_fixed()) {
                found.maximum = max_or_nan(found.maximum, law_tile.wave_speed());
            }
        }

        [[nodiscard]] bool should_stop() const { return asked_to_stop(criterion); }

        void accept(const Reduction& total) {
            if (total.failed_step != 0) {
                fail_not_finite(progress);
            }
            stepper.forget_saved();
            speed = total.maximum;
            record_step(progress, criterion, step);
        }
    };

    void save(const Tile<T>& tile) {
        if (!undo_.empty()) {
            const std::size_t offset = tile.partition.offset();
            std::copy_n(tile.partition.rest().data(), 2 * tile.cells, &undo_[offset]);
            Range& values = saved_[tile.partition_index].values;
            values = {values.size() > 0 ? values.begin : offset, offset + 2 * tile.cells};
        }
    }

    void forget_saved() { std::ranges::fill(saved_, Saved{}); }

    ConservationLaw law_;
    Tableau tableau_;
    Execution execution_;
    LawKernel<T> kernel_;
    PassLoop<T> loop_;
    Tiling tiling_;
    Vector<T> undo_; // a callback may throw when half the state has moved on
    std::vector<Saved> saved_;
    std::vector<LawTile<T>> tiles_; // one a thread
};

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const ConservationLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const Mass mass = mass_for(problem.grid, problem.scheme, options);
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau,
                                          problem.scheme == Scheme::upwind);
    const StepSize step_size = step_size_for(problem.grid, problem.scheme, tableau, options);
    if (!relax_in) {
        return {mass,
                std::make_unique<LawStepper<T>>(domain, problem, tableau, step_size, execution)};
    }
    const System<T> system{problem.grid, [=](double, std::span<const T> u, std::span<T> du) {
                               distributed::with_ghosts(domain, u, [&](const auto& values) {
                                   right_hand_side(problem, values, du, execution);
                               });
                           }};
    const auto speed = [=](std::span<const T> u) {
        return distributed::max_wave_speed(domain, problem.flux, u, execution);
    };
    return {mass,
            system_stepper<T>(domain, system, tableau, step_size, speed, relax_in, execution)};
}

template Setup<double> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
