#include "stepping/stages/line_stepper.hpp"

#include "runtime/dispatch.hpp"
#include "stepping/stages/tile.hpp"
#include "stepping/stages/undo.hpp"

#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class LineStepper final : public Stepper<T> {
public:
    LineStepper(const LocalDomain& domain, std::unique_ptr<LineProblem<T>> problem,
                std::optional<MeshEnds<T>> ends, Tableau tableau, const StepSize& size,
                bool relaxes, const Execution& execution)
        : Stepper<T>(size), problem_(std::move(problem)), ends_(std::move(ends)),
          tableau_(std::move(tableau)), relaxes_(relaxes), shape_(problem_->make_kernel()->shape),
          loop_(domain, StageTile<T>::halo_cells(shape_), per_line<T>, tuning::threaded_law_cells,
                execution),
          tiling_(loop_.add_tiling(StageTile<T>::max_cells(shape_),
                                   relaxes ? tuning::sum_chunks : loop_.threads())),
          state_(loop_) {
        if (problem_->has_callbacks()) {
            undo_.emplace(loop_, execution);
        }
        while (tiles_.size() < loop_.threads()) {
            tiles_.emplace_back(problem_->make_kernel(),
                                ends_ ? std::optional(ends_->rules()) : std::nullopt, tableau_,
                                kernels<T>(execution));
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        u = ends_ ? ends_->begin(u) : u;
        Work work{*this,
                  progress,
                  criterion,
                  {*problem_, relaxes_, std::numeric_limits<T>::epsilon(), this->step_size,
                   progress, criterion}};
        try {
            return loop_.run(work, state_.of(u, StageTile<T>::halo_cells(shape_)), tiling_);
        } catch (...) {
            if (undo_) {
                undo_->restore(u);
            }
            throw;
        }
    }

    void inspect(std::span<T> u, Progress& progress) override {
        if (problem_->checks_first_state()) {
            advance(u, progress, {.step = progress.steps});
        }
    }

private:
    struct Work {
        LineStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        StageDriver driver;

        bool plan() {
            if (!driver.plan()) {
                return false;
            }
            if (stepper.ends_ && driver.phase() != PassPhase::survey) {
                stepper.ends_->plan(progress, criterion, driver.step(), 1);
            }
            return true;
        }

        [[nodiscard]] ReductionSize reduction_size() const {
            return {.end_steps = stepper.ends_ ? 1U : 0U};
        }

        void update(const Tile<T>& tile, Reduction& found) const {
            stepper.update(driver.phase(), driver.step(), tile, found);
        }

        [[nodiscard]] bool should_stop() const { return driver.should_stop(); }

        void accept(const Reduction& total) {
            if (!driver.accept(total)) {
                return;
            }
            if (stepper.ends_) {
                stepper.ends_->accept(total.ends, 1, progress);
            }
            if (stepper.undo_) {
                stepper.undo_->forget();
            }
        }
    };

    void update(PassPhase phase, const Step& step, const Tile<T>& tile, Reduction& found) {
        static constexpr EndData<T> no_ends{};
        const EndData<T>& data = ends_ ? ends_->data(0) : no_ends;
        const std::size_t first = loop_.domain().subdomain().first() + tile.partition.offset() / 2;
        const PartitionCells<T> run{tile.partition, static_cast<Index>(first),
                                    static_cast<Index>(tile.cells)};
        StageTile<T>& own = tiles_[tile.thread];
        if (phase == PassPhase::survey) {
            own.survey(run, found);
            return;
        }
        own.set_step(phase, step);
        if (phase == PassPhase::trial) {
            own.measure(run, data, found.trial);
            return;
        }
        if (undo_) {
            undo_->save(tile);
        }
        const EndOutcome<T> outcome = own.step(run, data, found);
        if (ends_) {
            found.ends.end_point += outcome.end_point.value_or(0);
            found.ends.energy_out[0] += outcome.energy_out[0] + outcome.energy_out[1];
        }
    }

    std::unique_ptr<LineProblem<T>> problem_;
    std::optional<MeshEnds<T>> ends_;
    Tableau tableau_;
    bool relaxes_;
    TileShape shape_;
    PassLoop loop_;
    Tiling tiling_;
    InPlaceState<T> state_;
    std::optional<Undo<T>> undo_;
    std::vector<StageTile<T>> tiles_; // one a thread
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>>
line_stepper(const LocalDomain& domain, std::unique_ptr<LineProblem<T>> problem,
             std::optional<MeshEnds<T>> ends, const Tableau& tableau, const StepSize& size,
             bool relaxes, const Execution& execution) {
    return std::make_unique<LineStepper<T>>(domain, std::move(problem), std::move(ends), tableau,
                                            size, relaxes, execution);
}

template std::unique_ptr<Stepper<double>> line_stepper(const LocalDomain&,
                                                       std::unique_ptr<LineProblem<double>>,
                                                       std::optional<MeshEnds<double>>,
                                                       const Tableau&, const StepSize&, bool,
                                                       const Execution&);
template std::unique_ptr<Stepper<float>> line_stepper(const LocalDomain&,
                                                      std::unique_ptr<LineProblem<float>>,
                                                      std::optional<MeshEnds<float>>,
                                                      const Tableau&, const StepSize&, bool,
                                                      const Execution&);

} // namespace afsbp::detail
