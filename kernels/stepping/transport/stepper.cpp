// A pass takes one step of transport: it reads the state and the coefficients once, and writes the
// state once. Relaxation first goes through the stages in a pass that only reads. Plain steps on
// equal cells at a constant speed go to the stepper of advection, which takes many to a pass.
#include "blocking/pass_loop.hpp"
#include "domain/mesh_checks.hpp"
#include "runge_kutta/relaxation.hpp"
#include "runtime/dispatch.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"
#include "stepping/transport/ends.hpp"
#include "stepping/transport/open_advection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

// The slopes enter a step times dt, and the fluxes times dt/h, which is about 1/c.
template <class T> double transport_underflow(const Transport& problem, double dt) {
    const double fastest = SpeedField::of(problem).fastest;
    return underflow_energy<T>(problem.mesh().length() * fastest,
                               fastest > 0 ? std::max(dt, 1 / fastest) : dt);
}

template <class T> class TransportStepper final : public Stepper<T> {
public:
    TransportStepper(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                     double dt, bool relaxes, const Execution& execution)
        : Stepper<T>(StepSize(dt)), problem_(problem), tableau_(tableau), relaxes_(relaxes),
          ends_(domain, problem, tableau), loop_(domain, TransportTile<T>::halo_cells(tableau),
                                                 tuning::threaded_law_cells, execution),
          tiling_(loop_.add_tiling(TransportTile<T>::max_cells(tableau, relaxes),
                                   relaxes ? tuning::sum_chunks : loop_.threads())) {
        const Subdomain& part = domain.subdomain();
        const auto& table =
            SpeedField::of(problem_).template table<T>({part.first(), part.first() + part.cells()});
        while (tiles_.size() < loop_.threads()) {
            tiles_.emplace_back(SpeedField::of(problem_), table, tableau_, dt,
                                kernels<T>(execution));
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Work work{*this, progress, criterion};
        return loop_.run(work, ends_.begin(u), tiling_, TransportTile<T>::halo_cells(tableau_));
    }

private:
    struct Work {
        TransportStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        Step step{};
        // Whether `step` is yet to be proposed, or to be tried for its γ.
        bool is_new = true;
        bool is_trial = false;

        bool plan() {
            if (reached(progress, criterion)) {
                return false;
            }
            if (std::exchange(is_new, false)) {
                step = propose_step(progress, criterion, stepper.step_size.latest());
                is_trial = stepper.relaxes_;
            }
            stepper.ends_.plan(progress, criterion, step, 1);
            return true;
        }

        [[nodiscard]] std::size_t products() const {
            return is_trial ? 3 : stepper.ends_.products();
        }

        void update(const Tile<T>& tile, Reduction& found) const {
            const MeshEnds<T>& ends = stepper.ends_;
            const auto first = static_cast<Index>(stepper.loop_.domain().subdomain().first() +
                                                  tile.partition.offset() / 2);
            const auto cells = static_cast<Index>(tile.cells);
            TransportTile<T>& own = stepper.tiles_[tile.thread];
            own.set_step(step.dt, step.gamma, is_trial);
            if (is_trial) {
                found.products.exponent = 0;
                own.measure(tile.partition, first, cells, ends.data(0), ends.end_point(),
                            found.products.sums.data());
                return;
            }
            const TileOutcome<T> outcome =
                own.step(tile.partition, first, cells, ends.data(0), ends.end_point());
            found.add_failure(outcome.is_finite ? 0 : 1);
            if (ends.products() > 0) {
                ends.report_end_point(outcome.end_point.value_or(0), found);
                ends.report_loss(0, outcome.energy_out[0] + outcome.energy_out[1], found);
            }
        }

        [[nodiscard]] bool should_stop() const { return !is_trial && asked_to_stop(criterion); }

        void accept(const Reduction& total) {
            if (is_trial) {
                const auto& sums = total.products.sums;
                if (!std::isfinite(sums[2])) {
                    throw StepError(progress.steps + 1, "the state or its energy is not finite");
                }
                const double unit = step.dt * step.dt;
                const StepNorms norms{2 * unit * sums[0], unit * sums[1], sums[2],
                                      transport_underflow<T>(stepper.problem_, step.dt)};
                is_trial = !settle(step, norms, progress, std::numeric_limits<T>::epsilon());
                return;
            }
            if (total.failed_step != 0) {
                fail_not_finite(progress);
            }
            stepper.ends_.accept(total, 1, progress);
            record_step(progress, criterion, step);
            is_new = true;
        }
    };

    Transport problem_;
    Tableau tableau_;
    bool relaxes_;
    MeshEnds<T> ends_;
    PassLoop<T> loop_;
    Tiling tiling_;
    std::vector<TransportTile<T>> tiles_; // one a thread
};

double transport_dt(const Transport& problem, const Tableau& tableau, const StepOptions& options) {
    if (const auto dt = given_dt(options)) {
        return *dt;
    }
    const double cfl = options.cfl ? *options.cfl : default_cfl(tableau, problem.scheme());
    require_positive("cfl", cfl);
    require_positive("dt = cfl h / |speed|", cfl * SpeedField::of(problem).crossing_time);
    return cfl * SpeedField::of(problem).crossing_time;
}

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const auto& field = SpeedField::of(problem);
    const Mesh& mesh = problem.mesh();
    if (options.mass || options.mesh_mass) {
        reject("transport has an energy of its own, and takes no mass");
    }
    const bool relaxes = options.relax.value_or(false);
    if (relaxes) {
        require_relaxable(tableau, field.scheme == Scheme::upwind || mesh.is_open());
    }
    const double dt = transport_dt(problem, tableau, options);
    const Submesh part(mesh, domain.subdomain().first(), domain.subdomain().cells());
    Setup<T> setup{nullptr, [part](std::size_t size) { require_mesh_size("u", size, part); },
                   Digest().add(field.scheme, mesh.ends(), field.is_constant(), field.crossing_time,
                                field.checksum)};

    if (field.is_constant() && field.has_one_sign && !relaxes) {
        const Advection interior{mesh.grid(), *field.speed.constant(), field.scheme};
        if (auto horner = horner_kernels<T>(interior, tableau, dt, execution)) {
            setup.stepper = linear_stepper<T>(
                domain, std::move(*horner), tableau, dt, execution,
                mesh.is_open() ? open_ends<T>(domain, problem, tableau, execution) : nullptr);
            return setup;
        }
    }
    setup.stepper =
        std::make_unique<TransportStepper<T>>(domain, problem, tableau, dt, relaxes, execution);
    return setup;
}

template Setup<double> set_up(const LocalDomain&, const Transport&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Transport&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
