// A pass takes one step of a conservation law, and measures the wave speed for the next. A tile's
// stage values and slopes stay in the cache, so the state is read once and written once.
#include "stepping/conservation_law.hpp"

#include "operators/law_kernel.hpp"
#include "stepping/strip.hpp"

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

    // Steps the strip's first cells. Returns whether they are finite.
    bool step(Strip<T>& strip, std::size_t count) {
        const Kernels<T>& simd = kernel_.simd;
        cells_ = static_cast<Index>(count);
        const Index end = cells_ + 2 * stages_;
        const Index width = law_width<T>(end);
        strip.for_each_piece(-2 * stages_, 2 * width, [&](std::span<const T> values, Index done) {
            T* const points = state() + done / 2;
            simd.unzip(values.data(), std::ssize(values) / 2, points, points + width);
        });
        T* const result = strip.release(count).data();
        for (int i = 0; i < stages_; ++i) {
            prefetch_part(strip.rest(), i);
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
    void prefetch_part(std::span<const T> upcoming, int stage) const {
        const Index end = std::min(std::ssize(upcoming), 2 * max_law_width<T>);
        for (Index i = stage * per_line<T>; i < end; i += stages_ * per_line<T>) {
            __builtin_prefetch(upcoming.data() + i, 0, 3);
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
    LawStepper(ConservationLaw law, Tableau tableau, const StepSize& size,
               const Execution& execution)
        : Stepper<T>(size), law_(std::move(law)), tableau_(std::move(tableau)),
          execution_(execution), kernel_(law_, execution),
          ghost_cells_(LawTile<T>::ghost_cells(tableau_)),
          undo_(law_.flux.is_burgers() ? 0 : law_.grid.size(), execution) {
        for (int n = team_size(execution, law_.grid.cells(), tuning::threaded_law_cells); n > 0;
             --n) {
            workers_.push_back({LawTile<T>(kernel_, tableau_), Strip<T>(ghost_cells_)});
        }
    }

    void advance(std::span<T> u, Progress& progress, const Goal& goal) override {
        double speed = this->step_size.is_fixed() ? 0 : max_wave_speed(law_, u, execution_);
        std::optional<Step> step;
        const auto plan = [&](const Team& team) {
            if (step) {
                speed = accept_pass(team, progress);
                record_step(progress, goal, *step);
            }
            if (reached(progress, goal)) {
                return false;
            }
            step = propose_step(progress, goal, this->step_size.follow(speed, progress));
            return true;
        };
        const auto open = [&](const Team& team) {
            workers_[team.rank].strip.open(u, cells_of(team), ghost_cells_);
        };
        try {
            run_passes(static_cast<int>(workers_.size()), execution_, plan, open,
                       [&](const Team& team) { sweep(team, step->dt); });
        } catch (...) {
            roll_back(u);
            throw;
        }
    }

private:
    struct alignas(line_bytes) Worker {
        LawTile<T> tile;
        Strip<T> strip;
        Range saved{0, 0}; // the values in undo_ that an unfinished pass may have overwritten
        bool finite = true;
        double speed = 0;
    };

    [[nodiscard]] Range cells_of(const Team& team) const { return team.share(law_.grid.cells()); }

    void sweep(const Team& team, double dt) {
        Worker& worker = workers_[team.rank];
        const std::size_t begin = 2 * cells_of(team).begin;
        worker.saved = {begin, begin};
        worker.finite = true;
        worker.speed = 0;
        worker.tile.set_step(dt / law_.grid.dx());
        while (worker.finite && !worker.strip.rest().empty()) {
            const std::size_t cells =
                std::min(worker.strip.rest().size() / 2, worker.tile.max_cells());
            if (!undo_.empty()) {
                std::copy_n(worker.strip.rest().data(), 2 * cells, &undo_[worker.saved.end]);
                worker.saved.end += 2 * cells;
            }
            worker.finite = worker.tile.step(worker.strip, cells);
            if (worker.finite && !this->step_size.is_fixed()) {
                worker.speed = faster(worker.speed, worker.tile.wave_speed());
            }
        }
    }

    // Returns the new state's largest wave speed.
    double accept_pass(const Team& team, const Progress& progress) {
        const std::span<Worker> workers = std::span(workers_).first(team.size);
        if (!std::ranges::all_of(workers, &Worker::finite)) {
            fail_not_finite(progress);
        }
        double speed = 0;
        for (Worker& worker : workers) {
            speed = faster(speed, worker.speed);
            worker.saved = {0, 0};
        }
        return speed;
    }

    void roll_back(std::span<T> u) {
        for (Worker& worker : workers_) {
            if (const Range saved = std::exchange(worker.saved, {0, 0}); saved.size() > 0) {
                std::copy_n(&undo_[saved.begin], saved.size(), &u[saved.begin]);
            }
        }
    }

    ConservationLaw law_;
    Tableau tableau_;
    Execution execution_;
    LawKernel<T> kernel_;
    Index ghost_cells_;
    Vector<T> undo_; // a callback may throw when half the state has moved on
    std::vector<Worker> workers_;
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>> law_stepper(const ConservationLaw& law, const Tableau& tableau,
                                        const StepSize& step_size, const Execution& execution) {
    return std::make_unique<LawStepper<T>>(law, tableau, step_size, execution);
}

template std::unique_ptr<Stepper<double>> law_stepper(const ConservationLaw&, const Tableau&,
                                                      const StepSize&, const Execution&);
template std::unique_ptr<Stepper<float>> law_stepper(const ConservationLaw&, const Tableau&,
                                                     const StepSize&, const Execution&);

} // namespace afsbp::detail
