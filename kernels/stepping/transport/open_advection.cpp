// Advection between open ends, many steps to a pass. In each step, the cells that feel an end
// within that step (its zone) get the kernel of transport, and all others that of advection:
//
//     step 1   z z . . . . . . . . . .        z  the zone
//     step 2   z z n n . . . . . . . .        n  depends on the zone in an earlier step
//     step 3   z z n n n n . . . . . .        .  takes all steps at once, as on a periodic grid
//
// So the cells that an end reaches during a pass are copied out with their halo, and go through its
// steps one at a time. Every cell gets the same bits, however the steps are grouped.
#include "stepping/transport/open_advection.hpp"

#include "runtime/dispatch.hpp"
#include "stepping/transport/ends.hpp"

#include <algorithm>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class OpenAdvection final : public OpenEnds<T> {
public:
    OpenAdvection(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                  const Execution& execution)
        : problem_(problem), tableau_(tableau), simd_(kernels<T>(execution)),
          ends_(domain, problem, tableau), own_{domain.subdomain().first(),
                                                domain.subdomain().first() +
                                                    domain.subdomain().cells()},
          cells_(static_cast<Index>(problem.mesh().cells())) {}

    void prepare(const TileKernels<T>& interior, int most_steps, std::size_t threads) override {
        interior_ = &interior;
        const auto most_cells = static_cast<std::size_t>(3 * reach_of(most_steps));
        const double dt = 0; // only Horner's form depends on it, and zones do not take that
        while (workers_.size() < threads) {
            workers_.push_back(
                {TransportTile<T>(SpeedField::of(problem_),
                                  SpeedField::of(problem_).template table<T>(own_), tableau_, dt,
                                  simd_),
                 TileUpdate<T>(simd_, interior, most_cells, interior.halo(1, false)),
                 Partition<T>(point_and_average, TransportTile<T>::halo_cells(tableau_)),
                 Vector<T>(2 * most_cells, {.threads = 1})});
        }
    }

    std::span<T> begin(std::span<T> u) override { return ends_.begin(u); }

    int plan(const Progress& progress, const StopCriterion& criterion, const Step& step,
             int count) override {
        dt_ = step.dt;
        return steps_ = ends_.plan(progress, criterion, step, count);
    }

    [[nodiscard]] std::size_t products() const override { return ends_.products(); }

    void update(const Tile<T>& tile, TileUpdate<T>& interior, Reduction& found) override {
        const auto take = [&](Index first, Index end, bool is_reached) {
            if (is_reached) {
                step_one_by_one(workers_[tile.thread], tile.partition, first, end, found);
            } else {
                interior({tile.partition, static_cast<std::size_t>(end - first),
                          tile.partition_index, tile.thread},
                         {.steps = steps_}, found);
            }
        };
        const auto first = static_cast<Index>(own_.begin + tile.partition.offset() / 2);
        split_at_zones(first, first + static_cast<Index>(tile.cells), cells_, reach_of(steps_),
                       take);
    }

    void accept(const Reduction& total, int steps, Progress& progress) override {
        ends_.accept(total, steps, progress);
    }

private:
    struct Worker {
        TransportTile<T> at_ends;
        TileUpdate<T> between;
        Partition<T> partition;
        Vector<T> copy;
    };

    [[nodiscard]] Index reach_of(int steps) const { return interior_->halo(steps, false).widest(); }

    void step_one_by_one(Worker& worker, Partition<T>& source, Index first, Index end,
                         Reduction& found) {
        const Index low = std::max<Index>(first - reach_of(steps_), 0);
        const Index high = std::min(end + reach_of(steps_), cells_);
        const std::span<T> copy(worker.copy.data(), static_cast<std::size_t>(2 * (high - low)));
        source.for_each_piece(2 * (low - first), std::ssize(copy),
                              [&](std::span<const T> values, Index done) {
                                  std::ranges::copy(values, copy.begin() + done);
                              });
        T end_point = ends_.end_point();
        worker.at_ends.set_step(dt_, 1, false);
        for (int step = 0; step < steps_; ++step) {
            Reduction own;
            const auto take = [&, old_end_point = end_point](Index from, Index to, bool is_zone) {
                if (!is_zone) {
                    worker.between({worker.partition, static_cast<std::size_t>(to - from), 0, 0},
                                   {.steps = 1}, own);
                    return;
                }
                const TileOutcome<T> outcome = worker.at_ends.step(
                    worker.partition, from, to - from, ends_.data(step), old_end_point);
                own.add_failure(outcome.is_finite ? 0 : 1);
                end_point = outcome.end_point.value_or(end_point);
                ends_.report_loss(step,
                                  (first == 0 ? outcome.energy_out[0] : 0) +
                                      (end == cells_ ? outcome.energy_out[1] : 0),
                                  found);
            };
            worker.partition.open(copy, HaloView<T>(Ghosted<T>{{}, copy, {}}), {0, copy.size() / 2},
                                  TransportTile<T>::halo_cells(tableau_));
            split_at_zones(low, high, cells_, TransportTile<T>::zone_cells(tableau_), take);
            found.add_failure(own.failed_step != 0 ? step + 1 : 0);
        }
        if (end == cells_) {
            ends_.report_end_point(end_point, found);
        }
        const std::span<T> result = source.release(static_cast<std::size_t>(end - first));
        std::copy_n(copy.begin() + 2 * (first - low), result.size(), result.begin());
    }

    Transport problem_;
    Tableau tableau_;
    const Kernels<T>& simd_;
    MeshEnds<T> ends_;
    Range own_;
    Index cells_;
    const TileKernels<T>* interior_ = nullptr;
    std::vector<Worker> workers_; // one a thread
    double dt_ = 0;
    int steps_ = 0;
};

} // namespace

template <class T>
std::unique_ptr<OpenEnds<T>> open_ends(const LocalDomain& domain, const Transport& problem,
                                       const Tableau& tableau, const Execution& execution) {
    return std::make_unique<OpenAdvection<T>>(domain, problem, tableau, execution);
}

template std::unique_ptr<OpenEnds<double>> open_ends(const LocalDomain&, const Transport&,
                                                     const Tableau&, const Execution&);
template std::unique_ptr<OpenEnds<float>> open_ends(const LocalDomain&, const Transport&,
                                                    const Tableau&, const Execution&);

} // namespace afsbp::detail
