// Advection between open ends, many steps to a pass. In each step, the cells that feel an end
// within that step (its zone) get the kernel of transport, and all others that of advection:
//
//     step 1   z z . . . . . . . . . .        z  the zone
//     step 2   z z n n . . . . . . . .        n  depends on the zone in an earlier step
//     step 3   z z n n n n . . . . . .        .  takes all steps at once, as on a periodic grid
//
// So the cells that an end reaches during a pass are copied out with their halo, and go through its
// steps one at a time. Every cell gets the same bits, however the steps are grouped.
#include "stepping/stages/open_advection.hpp"

#include "runtime/dispatch.hpp"
#include "stepping/stages/mesh_ends.hpp"
#include "stepping/stages/tile.hpp"
#include "stepping/stages/transport_kernel.hpp"

#include <algorithm>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class OpenAdvection final : public OpenEnds<T> {
public:
    OpenAdvection(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                  const Execution& execution)
        : problem_(problem), tableau_(tableau), simd_(kernels<T>(execution)),
          // Zones never take Horner's form, and so need no polynomial.
          kernel_(problem_, domain.subdomain(), tableau, {}, false, simd_),
          ends_(domain, problem, tableau), first_cell_(domain.subdomain().first()),
          cells_(static_cast<Index>(problem.mesh().cells())) {}

    void prepare(const TileKernels<T>& interior, int most_steps, std::size_t threads) override {
        interior_ = &interior;
        const auto most_cells = static_cast<std::size_t>(3 * reach_of(most_steps));
        while (workers_.size() < threads) {
            workers_.push_back(
                {StageTile<T>(std::make_unique<TransportKernel<T>>(kernel_), ends_.rules(),
                              tableau_, simd_),
                 TileUpdate<T>(simd_, interior, most_cells, interior.halo(1, false)),
                 Partition<T>(point_and_average, StageTile<T>::halo_cells(kernel_.shape)),
                 Vector<T>(2 * most_cells, {.threads = 1})});
        }
    }

    std::span<T> begin(std::span<T> u) override { return ends_.begin(u); }

    int plan(const Progress& progress, const StopCriterion& criterion, const Step& step,
             int count) override {
        dt_ = step.dt;
        return steps_ = ends_.plan(progress, criterion, step, count);
    }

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
        const auto first = static_cast<Index>(first_cell_ + tile.partition.offset() / 2);
        split_at_zones(first, first + static_cast<Index>(tile.cells), cells_, reach_of(steps_),
                       take);
    }

    void accept(const Reduction& total, int steps, Progress& progress) override {
        ends_.accept(total.ends, steps, progress);
    }

private:
    struct Worker {
        StageTile<T> at_ends;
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
        T end_point = ends_.data(0).end_point;
        worker.at_ends.set_step(PassPhase::step, {.dt = dt_});
        for (int step = 0; step < steps_; ++step) {
            Reduction own;
            EndData<T> data = ends_.data(step);
            data.end_point = end_point;
            const auto take = [&](Index from, Index to, bool is_zone) {
                if (!is_zone) {
                    worker.between({worker.partition, static_cast<std::size_t>(to - from), 0, 0},
                                   {.steps = 1}, own);
                    return;
                }
                const EndOutcome<T> outcome =
                    worker.at_ends.step({worker.partition, from, to - from}, data, own);
                end_point = outcome.end_point.value_or(end_point);
                found.ends.energy_out[static_cast<std::size_t>(step)] +=
                    (first == 0 ? outcome.energy_out[0] : 0) +
                    (end == cells_ ? outcome.energy_out[1] : 0);
            };
            worker.partition.open(copy, HaloView<T>(Ghosted<T>{{}, copy, {}}), {0, copy.size() / 2},
                                  StageTile<T>::halo_cells(kernel_.shape));
            split_at_zones(low, high, cells_, kernel_.shape.trail, take);
            found.add_failure(own.failed_step != 0 ? step + 1 : 0);
        }
        if (end == cells_) {
            found.ends.end_point += end_point;
        }
        const std::span<T> result = source.release(static_cast<std::size_t>(end - first));
        std::copy_n(copy.begin() + 2 * (first - low), result.size(), result.begin());
    }

    Transport problem_;
    Tableau tableau_;
    const Kernels<T>& simd_;
    TransportKernel<T> kernel_;
    MeshEnds<T> ends_;
    std::size_t first_cell_;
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
