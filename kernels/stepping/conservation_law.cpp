// A pass takes one step of a conservation law, and measures the wave speed for the next. A tile's
// stage values and slopes stay in the cache, so the state is read once and written once.
#include "stepping/conservation_law.hpp"

#include "blocking/pass_loop.hpp"
#include "operators/law_kernel.hpp"
#include "simd/cache.hpp"

namespace afsbp::detail {
namespace {

// One thread's state, stage value and slopes. Each stage uses up a cell of halo on either side.
template <class T> class LawTile {
public:
    LawTile(const LawKernel<T>& kernel, const Tableau& tableau)
        : kernel_(kernel), tableau_(tableau), stages_(static_cast<int>(tableau.stages())),
          memory_(static_cast<std::size_t>((stages_ + 2) * pitch), {.threads = 1}) {}

    // Enough to fill a tile's last line.
    static Index ghost_cells(const Tableau& tableau) {
        return static_cast<Index>(tableau.stages()) + per_line<T>;
    }

    // Whole lines of the state, so that all tiles are aligned alike.
    [[nodiscard]] std::size_t max_cells() const {
        constexpr Index line_cells = per_line<T> / 2;
        return static_cast<std::size_t>((max_law_width<T> - 2 * stages_) / line_cells * line_cells);
    }

    void set_step(double dt_over_dx) {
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
    LawStage<T> plan_[max_stages] = {};
    Index cells_ = 0;
};

template <class T> class LawStepper final : public Stepper<T> {
public:
    LawStepper(const LocalDomain& part, ConservationLaw law, Tableau tableau, const StepSize& size,
               const Execution& execution)
        : Stepper<T>(size), law_(std::move(law)), tableau_(std::move(tableau)),
          execution_(execution), kernel_(law_.flux, law_.scheme, execution),
          ghost_cells_(LawTile<T>::ghost_cells(tableau_)), passes_(part, ghost_cells_),
          undo_(law_.flux.is_burgers() ? 0 : part.subdomain().size(), execution) {
        for (int n = team_size(execution, passes_.interior().size(), tuning::threaded_law_cells);
             n > 0; --n) {
            workers_.push_back({LawTile<T>(kernel_, tableau_), Partition<T>(ghost_cells_)});
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Run run{*this, u, progress, criterion,
                this->step_size.is_fixed()
                    ? 0
                    : passes_.part().template max_wave_speed<T>(law_.flux, u, execution_)};
        try {
            return passes_.run(run, u, ghost_cells_, progress, criterion,
                               static_cast<int>(workers_.size()), execution_);
        } catch (...) {
            for_each_saved([&](Range saved) {
                std::copy_n(undo_.data() + saved.begin, saved.size(), u.data() + saved.begin);
            });
            throw;
        }
    }

private:
    struct alignas(line_bytes) Worker {
        LawTile<T> tile;
        Partition<T> partition;
        Range saved{0, 0}; // the values in undo_ that an unfinished pass may have overwritten
        bool finite = true;
        double speed = 0;
    };

    struct Run {
        LawStepper& stepper;
        std::span<T> u;
        Progress& progress;
        const StopCriterion& criterion;
        double speed;
        Step step{};

        bool plan() {
            step = propose_step(progress, criterion, stepper.step_size.follow(speed, progress));
            return true;
        }

        void open(const Team& team) {
            stepper.workers_[team.thread].partition.open(u, team.share(stepper.passes_.interior()),
                                                         stepper.ghost_cells_);
        }

        void sweep(const Team& team) {
            Worker& worker = stepper.workers_[team.thread];
            worker.finite = true;
            worker.speed = 0;
            worker.tile.set_step(step.dt / stepper.law_.grid.dx());
            stepper.sweep(worker, worker.partition, team.share(stepper.passes_.interior()).begin,
                          worker.saved);
        }

        void sweep(BoundaryRegion<T>& rim) {
            stepper.sweep(stepper.workers_.front(), rim.partition, rim.cells.begin,
                          stepper.rims_saved_[rim.index]);
        }

        void collect(const Team& team, Reduction& reduction) const {
            for (const Worker& worker : std::span(stepper.workers_).first(team.size)) {
                reduction.failed_step |= worker.finite ? 0 : 1;
                reduction.speed = faster(reduction.speed, worker.speed);
            }
        }

        void accept(const Reduction& reduction) {
            if (reduction.failed_step != 0) {
                fail_not_finite(progress);
            }
            stepper.for_each_saved([](Range) {});
            speed = reduction.speed;
            record_step(progress, criterion, step);
        }
    };

    void sweep(Worker& worker, Partition<T>& partition, std::size_t first_cell, Range& saved) {
        saved = {2 * first_cell, 2 * first_cell};
        while (worker.finite && !partition.rest().empty()) {
            const std::size_t cells =
                std::min(partition.rest().size() / 2, worker.tile.max_cells());
            if (!undo_.empty()) {
                std::copy_n(partition.rest().data(), 2 * cells, &undo_[saved.end]);
                saved.end += 2 * cells;
            }
            worker.finite = worker.tile.step(partition, cells);
            if (worker.finite && !this->step_size.is_fixed()) {
                worker.speed = faster(worker.speed, worker.tile.wave_speed());
            }
        }
    }

    // Hands out what the last pass saved, and forgets it.
    template <class Visit> void for_each_saved(const Visit& visit) {
        const auto take = [&](Range& saved) {
            if (saved.size() > 0) {
                visit(std::exchange(saved, {0, 0}));
            }
        };
        for (Worker& worker : workers_) {
            take(worker.saved);
        }
        std::ranges::for_each(rims_saved_, take);
    }

    ConservationLaw law_;
    Tableau tableau_;
    Execution execution_;
    LawKernel<T> kernel_;
    Index ghost_cells_;
    Passes<T> passes_;
    Vector<T> undo_; // a callback may throw when half the state has moved on
    std::vector<Worker> workers_;
    std::array<Range, 2> rims_saved_{};
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>> law_stepper(const LocalDomain& part, const ConservationLaw& law,
                                        const Tableau& tableau, const StepSize& step_size,
                                        const Execution& execution) {
    return std::make_unique<LawStepper<T>>(part, law, tableau, step_size, execution);
}

template std::unique_ptr<Stepper<double>> law_stepper(const LocalDomain&, const ConservationLaw&,
                                                      const Tableau&, const StepSize&,
                                                      const Execution&);
template std::unique_ptr<Stepper<float>> law_stepper(const LocalDomain&, const ConservationLaw&,
                                                     const Tableau&, const StepSize&,
                                                     const Execution&);

} // namespace afsbp::detail
