// Runge-Kutta steps for any right-hand side. The state is written last, so it survives a callback
// that throws.
#include "stepping/system.hpp"

#include "domain/mesh_checks.hpp"
#include "operators/distributed.hpp"
#include "runge_kutta/relaxation.hpp"
#include "runtime/checks.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/float_mode.hpp"
#include "runtime/team.hpp"
#include "runtime/tuning.hpp"
#include "scheme/stencil_algebra.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <optional>

namespace afsbp::detail {
namespace {

// The multiple of the identity that is as large as a mass: the yardstick for rounding.
Mass yardstick_for(const Mass& mass) {
    Stencil identity;
    entry(identity, 0, 0) = entry(identity, 1, 0) = 1;
    return Mass({mass.grid(), identity, std::abs(mass.scale()) * largest_entry(mass.stencil())});
}

template <class T> class SystemStepper final : public Stepper<T> {
public:
    SystemStepper(LocalDomain domain, System<T> system, Field<T> field, Tableau tableau,
                  const StepSize& size, const Execution& execution)
        : Stepper<T>(size), domain_(std::move(domain)), system_(std::move(system)),
          field_(std::move(field)), tableau_(std::move(tableau)), execution_(execution),
          simd_(kernels<T>(execution)), stage_(system_.fields * field_.size, execution) {
        for (std::size_t i = 0; i < tableau_.stages(); ++i) {
            slopes_.emplace_back(stage_.size(), execution);
            slope_data_[i] = slopes_.back().data();
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        const FlushedSubnormals flushed(execution_.flush_subnormals);
        while (!reached(progress, criterion)) {
            inspect(u, progress);
            Step step = propose_step(progress, criterion, this->step_size.latest());
            // The first slope does not depend on the step's size, so a retry keeps it.
            system_.right_hand_side(state_time(progress), u, slopes_[0]);
            if (field_.inner) {
                step = relaxed(u, progress, criterion, step);
            } else {
                fill_slopes(u, progress, criterion, step.dt);
            }
            Reduction reduction;
            reduction.failed_step = update(u, step.gamma * step.dt) ? 0 : 1;
            reduction.stop = asked_to_stop(criterion);
            domain_.allreduce(reduction);
            if (reduction.failed_step != 0) {
                fail_not_finite(progress);
            }
            record_step(progress, criterion, step);
            if (reduction.stop) {
                return true;
            }
        }
        return false;
    }

    void inspect(std::span<T> u, Progress& progress) override {
        if (field_.wave_speed) {
            this->step_size.follow(field_.wave_speed(state_time(progress), u), progress);
        }
    }

private:
    // out = base + dt Σ weights_j k_j. Calls check(values, count) while they are in the cache.
    template <class Check>
    void combine(const T* base, const std::vector<double>& weights, double dt, std::span<T> out,
                 const Check& check) {
        constexpr std::size_t block = 2 * tuning::sum_block_cells;
        const Combination<T> sum = combination<T>(base, weights, dt, slope_data_);
        const auto take_share = [&](const Team& team) {
            const Range blocks = team.share(divide_up(out.size(), block));
            for (std::size_t i = blocks.begin * block; i < blocks.end * block; i += block) {
                const auto count = static_cast<Index>(std::min(block, out.size() - i));
                simd_.combine(sum, static_cast<Index>(i), count, &out[i]);
                check(&out[i], count);
            }
        };
        const int threads = team_size(execution_, out.size() / 2, tuning::threaded_pass_cells);
        if (threads == 1) {
            take_share(Team{}); // in the floating-point mode that advance has set
        } else {
            run_team(threads, execution_, take_share);
        }
    }

    void form_stage(const T* base, const std::vector<double>& weights, double dt) {
        combine(base, weights, dt, stage_, [](const T* /*values*/, Index /*count*/) {});
    }

    // Returns whether the new state is finite.
    bool update(std::span<T> u, double dt) {
        std::atomic<bool> finite = true;
        combine(u.data(), tableau_.b(), dt, u, [&](const T* values, Index count) {
            if (!simd_.all_finite(values, count)) {
                finite = false;
            }
        });
        return finite;
    }

    void fill_slopes(std::span<const T> u, const Progress& progress, const StopCriterion& criterion,
                     double dt) {
        for (std::size_t i = 1; i < tableau_.stages(); ++i) {
            const std::vector<double>& row = tableau_.a()[i];
            form_stage(u.data(), row, dt);
            const double node = std::accumulate(row.begin(), row.end(), 0.0);
            system_.right_hand_side(stage_time(progress, criterion, dt, node), stage_, slopes_[i]);
        }
    }

    [[nodiscard]] double inner(const typename Field<T>::InnerProduct& product, std::span<const T> a,
                               std::span<const T> b) const {
        const std::size_t size = field_.size;
        double sum = 0;
        for (std::size_t field = 0; field < system_.fields; ++field) {
            const double weight = system_.weights.empty() ? 1 : system_.weights[field];
            sum += weight * product(a.subspan(field * size, size), b.subspan(field * size, size));
        }
        return sum;
    }

    // y_i - u and d come from the slopes: subtracting states would cancel their digits.
    StepNorms norms(double dt, double state) {
        double gain = 0;
        for (std::size_t i = 1; i < tableau_.stages(); ++i) {
            form_stage(nullptr, tableau_.a()[i], dt);
            gain += 2 * dt * tableau_.b()[i] * inner(field_.inner, stage_, slopes_[i]);
        }
        form_stage(nullptr, tableau_.b(), dt);
        return {gain, inner(field_.inner, stage_, stage_), state,
                underflow_energy<T>(*unit_energy_, dt)};
    }

    Step relaxed(std::span<const T> u, const Progress& progress, const StopCriterion& criterion,
                 const Step& proposal) {
        const double state = inner(field_.yardstick, u, u);
        if (!std::isfinite(state)) {
            throw StepError(progress.steps + 1, "the state or its energy is not finite");
        }
        if (!unit_energy_) {
            std::fill_n(stage_.data(), stage_.size(), T{1});
            unit_energy_ = inner(field_.yardstick, stage_, stage_);
        }
        return relax(proposal, progress, std::numeric_limits<T>::epsilon(), [&](double dt) {
            fill_slopes(u, progress, criterion, dt);
            return norms(dt, state);
        });
    }

    LocalDomain domain_;
    System<T> system_;
    Field<T> field_;
    Tableau tableau_;
    Execution execution_;
    const Kernels<T>& simd_;
    Vector<T> stage_;
    std::vector<Vector<T>> slopes_;
    const T* slope_data_[max_stages] = {};
    // Of a state of ones. It needs all ranks, so the first relaxed step finds it.
    std::optional<double> unit_energy_;
};

template <class T> void require_usable(const System<T>& problem) {
    if (!problem.right_hand_side) {
        reject("the right-hand side is empty");
    }
    const std::size_t most =
        std::numeric_limits<Index>::max() /
        (problem.grid_y ? Grid2D(problem.grid, *problem.grid_y).size() : problem.grid.size());
    if (problem.fields < 1 || problem.fields > most) {
        reject("a system on this grid has from 1 to ", most, " fields, not ", problem.fields);
    }
    if (!problem.weights.empty() && problem.weights.size() != problem.fields) {
        reject("there are ", problem.weights.size(), " weights for ", problem.fields, " fields");
    }
    for (const double weight : problem.weights) {
        require_positive("a field's weight", weight);
    }
}

StepSize required_dt(const StepOptions& options) {
    const auto dt = given_dt(options);
    if (!dt) {
        reject("a system has no known wave speed, so it needs dt");
    }
    return StepSize(*dt);
}

template <class T>
Setup<T> set_up_on_mesh(const LocalDomain& domain, const System<T>& problem, const Mesh& mesh,
                        const Tableau& tableau, const StepOptions& options,
                        const Execution& execution) {
    const MeshMass mass = options.mesh_mass.value_or(mass_diagonal(mesh));
    if (options.mass || mass.mesh() != mesh) {
        reject("the mass is on ", options.mass ? "a grid" : "another mesh",
               ", not on the system's mesh");
    }
    const auto in = [&](const MeshMass& own) {
        return [own, execution](std::span<const T> a, std::span<const T> b) {
            return inner(own, a, b, execution);
        };
    };
    Field<T> field{mesh.size()};
    if (options.relax.value_or(false)) {
        require_relaxable(tableau, false);
        field = {mesh.size(), in(mass), in(mass_diagonal(mesh))};
    }
    return {system_stepper<T>(domain, problem, field, tableau, required_dt(options), execution),
            [mesh, fields = problem.fields](std::size_t size) {
                require_mesh_size("u", size, mesh, fields);
            },
            Digest()};
}

template <class T>
Setup<T> set_up_2d(const LocalDomain& domain, const System<T>& problem, const Tableau& tableau,
                   const StepOptions& options, const Execution& execution) {
    if (options.mass || options.mesh_mass || problem.mesh) {
        reject("in two dimensions a system has equal cells and the diagonal mass, so it takes no ",
               problem.mesh ? "mesh" : "mass");
    }
    const Grid2D plane(problem.grid, *problem.grid_y);
    Field<T> field{plane.size()};
    if (options.relax.value_or(false)) {
        require_relaxable(tableau, false);
        field.inner = field.yardstick = [=](std::span<const T> a, std::span<const T> b) {
            return inner(plane, a, b, execution);
        };
    }
    const auto require_state = [plane, fields = problem.fields](std::size_t size) {
        if (size != fields * plane.size()) {
            reject("u has ", size, " values, but ", fields, " fields on ", plane.x().cells(),
                   " by ", plane.y().cells(), " cells need ", fields * plane.size());
        }
    };
    return {system_stepper<T>(domain, problem, field, tableau, required_dt(options), execution),
            require_state,
            {}};
}

} // namespace

template <class T>
Field<T> field_on_grid(const LocalDomain& domain, const std::optional<Mass>& relax_in,
                       const Execution& execution) {
    const auto in = [&](const Mass& mass) {
        return [domain, mass, execution](std::span<const T> a, std::span<const T> b) {
            return distributed::inner(domain, mass, a, b, execution);
        };
    };
    const std::size_t size = domain.subdomain().size();
    return relax_in ? Field<T>{size, in(*relax_in), in(yardstick_for(*relax_in))} : Field<T>{size};
}

template <class T>
std::unique_ptr<Stepper<T>> system_stepper(const LocalDomain& domain, const System<T>& system,
                                           Field<T> field, const Tableau& tableau,
                                           const StepSize& size, const Execution& execution) {
    return std::make_unique<SystemStepper<T>>(domain, system, std::move(field), tableau, size,
                                              execution);
}

template Field<double> field_on_grid(const LocalDomain&, const std::optional<Mass>&,
                                     const Execution&);
template std::unique_ptr<Stepper<double>> system_stepper(const LocalDomain&, const System<double>&,
                                                         Field<double>, const Tableau&,
                                                         const StepSize&, const Execution&);
template Field<float> field_on_grid(const LocalDomain&, const std::optional<Mass>&,
                                    const Execution&);
template std::unique_ptr<Stepper<float>> system_stepper(const LocalDomain&, const System<float>&,
                                                        Field<float>, const Tableau&,
                                                        const StepSize&, const Execution&);

template <class T>
Setup<T> set_up(const LocalDomain& domain, const System<T>& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    require_usable(problem);
    if (problem.grid_y) {
        return set_up_2d(domain, problem, tableau, options, execution);
    }
    if (problem.mesh) {
        return set_up_on_mesh(domain, problem, *problem.mesh, tableau, options, execution);
    }
    const Mass mass = mass_for(problem.grid, Scheme::central, options);
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau, false);
    return {system_stepper<T>(domain, problem, field_on_grid<T>(domain, relax_in, execution),
                              tableau, required_dt(options), execution),
            size_check(domain.subdomain(), problem.fields), Digest().add(problem.fields), mass};
}

template Setup<double> set_up(const LocalDomain&, const System<double>&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const System<float>&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
