// Runge-Kutta time stepping, with and without relaxation.
#pragma once

#include <afsbp/advection_2d.hpp>
#include <afsbp/balance_law.hpp>
#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/mesh_operators.hpp>
#include <afsbp/operators.hpp>
#include <afsbp/tableau.hpp>
#include <afsbp/transport.hpp>
#include <afsbp/vector.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace afsbp {

namespace detail {
class Communicator;
template <class T> class Driver;
} // namespace detail

/// u_t + speed u_x = 0. The speed may be negative or zero.
struct Advection {
    Grid grid;
    double speed = 1;
    Scheme scheme = Scheme::upwind;
};

/// The operator A of du/dt = A u: -speed times the scheme's derivative.
[[nodiscard]] AFSBP_API Operator jacobian(const Advection& problem);

/// `initial`, carried round the domain until `time`.
[[nodiscard]] AFSBP_API Function exact_solution(const Advection& problem, const Function& initial,
                                                double time);
[[nodiscard]] AFSBP_API BatchFunction exact_solution(const Advection& problem,
                                                     const BatchFunction& initial, double time);

/// du/dt = right_hand_side(t, u), for states of `fields` times grid.size() values: one field after
/// the other.
template <Real T> struct System {
    /// Writes all of du. It is called on the calling thread; an exception reaches the caller.
    using RightHandSide = std::function<void(double t, std::span<const T> u, std::span<T> du)>;

    System(const Grid& on, RightHandSide slopes, std::size_t field_count = 1,
           std::vector<double> field_weights = {})
        : grid(on), right_hand_side(std::move(slopes)), fields(field_count),
          weights(std::move(field_weights)) {}
    /// Each field then has the mesh's size.
    System(const Mesh& on, RightHandSide slopes, std::size_t field_count = 1,
           std::vector<double> field_weights = {})
        : System(on.grid(), std::move(slopes), field_count, std::move(field_weights)) {
        mesh = on;
    }
    /// Each field has on.size() values, and relaxation is in the product of the diagonal masses.
    System(const Grid2D& on, RightHandSide slopes, std::size_t field_count = 1,
           std::vector<double> field_weights = {})
        : System(on.x(), std::move(slopes), field_count, std::move(field_weights)) {
        grid_y = on.y();
    }

    Grid grid;
    RightHandSide right_hand_side;
    std::size_t fields;
    /// What each field's energy counts in relaxation. Empty stands for ones.
    std::vector<double> weights;
    std::optional<Mesh> mesh{};
    /// In two dimensions, where `grid` is the one in x.
    std::optional<Grid> grid_y{};
};

/// The largest dt up to which plain steps of du/dt = op u let no wave grow, on any grid with op's
/// cell width. It is 0 if there is none, and infinity if all eigenvalues are zero.
[[nodiscard]] AFSBP_API double step_limit(const Tableau& tableau, const Operator& op);

/// The largest |speed| dt / dx up to which plain steps are stable on every grid; 0 if none is.
[[nodiscard]] AFSBP_API double cfl_limit(const Tableau& tableau, Scheme scheme);

/// 0.5, or 0.9 of cfl_limit if that is less. Throws if no CFL number is stable.
[[nodiscard]] AFSBP_API double default_cfl(const Tableau& tableau, Scheme scheme);

struct StepOptions {
    /// dt = cfl dx / |speed|, or cfl dx at speed 0; for a conservation law, with max_wave_speed
    /// before each step. Give this or `dt`; with neither it is default_cfl. A value above
    /// cfl_limit is accepted. A System needs `dt`. An Operator takes only `dt`, by default 0.9 of
    /// step_limit. For Transport, dt is cfl over its cfl_per_time.
    /// With a limiter the default is 0.2, and the speed is the largest between the state's
    /// extremes.
    std::optional<double> cfl{};
    std::optional<double> dt{};
    /// Scale each step by the γ that gives the energy of the semi-discrete scheme: for advection,
    /// constant with central and falling with upwind. On by default for advection alone. It needs
    /// order 2 or more, and weights b ≥ 0 if the energy falls.
    std::optional<bool> relax{};
    /// The mass of that energy. By default it is mass_upwind for the unlimited upwind scheme, else
    /// mass_diagonal. For advection or an Operator, any semidefinite mass will do in which the
    /// energy cannot grow.
    std::optional<Mass> mass{};
    /// In its place for a System on a mesh; by default mass_diagonal. Transport takes neither.
    std::optional<MeshMass> mesh_mass{};
};

/// An integrator's clock and statistics. They run on from one call to the next.
struct Progress {
    double time = 0;
    std::int64_t steps = 0;
    /// The last step's γ, and the range over all steps. Plain steps have γ = 1.
    double gamma = 1;
    double gamma_min = 1;
    double gamma_max = 1;
    /// How often a step was halved: because its γ lay outside [0.5, 1.5], or for a balance law.
    std::int64_t retries = 0;
    /// Relaxed steps that took γ = 1 because their energy defect was only rounding.
    std::int64_t fallbacks = 0;
    /// What `time` leaves out: rounding, and the (γ - 1) dt by which the last relaxed step of
    /// advance_to missed its end. The next call makes it up, so the clock does not drift.
    double time_remainder = 0;
    /// The energy of Transport that has come in and gone out through open ends. The central
    /// scheme's changes by their difference, and the upwind scheme's also loses some in the cells.
    double energy_in = 0;
    double energy_out = 0;

    friend bool operator==(const Progress&, const Progress&) = default;
};

/// Sees the run between steps, on the calling thread, with the state up to date. Returns whether
/// to go on.
using Observer = std::function<bool(const Progress&)>;

/// A step that could not be taken. The integrator's progress stands at the step before it.
/// If no γ was found the state does too; if the state stopped being finite, it is lost.
class AFSBP_API StepError : public std::runtime_error {
public:
    StepError(std::int64_t step, const std::string& cause);

    /// The failed step's number; the first step is 1.
    [[nodiscard]] std::int64_t step() const noexcept { return step_; }

private:
    std::int64_t step_;
};

/// Refuses a problem or a method that cannot be relaxed. Without relaxation it may run.
class AFSBP_API RelaxationError : public std::invalid_argument {
public:
    explicit RelaxationError(const std::string& cause);
};

namespace detail {
template <class T>
using AnyProblem =
    std::variant<const Advection*, const Operator*, const ConservationLaw*, const Transport*,
                 const Advection2D*, const System<T>*, const BalanceLaw*>;
}

/// Advances states in place. It allocates when constructed and never while stepping, and serves
/// one call at a time. If a callback throws, state and progress stand at the last whole step.
template <Real T> class AFSBP_API Integrator {
public:
    Integrator(const Advection& problem, const Tableau& tableau, const StepOptions& options = {},
               const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    Integrator(const ConservationLaw& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    Integrator(const System<T>& problem, const Tableau& tableau, const StepOptions& options,
               const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    Integrator(const Transport& problem, const Tableau& tableau, const StepOptions& options = {},
               const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    /// For du/dt = op u. As a template it yields to the others where braces would fit both.
    template <class = void>
    Integrator(const Operator& op, const Tableau& tableau, const StepOptions& options = {},
               const Execution& execution = {})
        : Integrator(nullptr, &op, tableau, options, execution) {}
    /// dt = cfl / cfl_per_time(problem). The tensor variant is relaxed by default, and the classic
    /// one cannot be. The mass cannot be chosen.
    Integrator(const Advection2D& problem, const Tableau& tableau, const StepOptions& options = {},
               const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    /// dt = cfl / Σ (the largest wave speed along an axis)/dx. It keeps one more state, and halves
    /// a step that ends inadmissible, or whose waves turn out more than twice too fast for it. A
    /// state that is not admissible to begin with is refused.
    Integrator(const BalanceLaw& problem, const Tableau& tableau, const StepOptions& options = {},
               const Execution& execution = {})
        : Integrator(nullptr, &problem, tableau, options, execution) {}
    Integrator(Integrator&& other) noexcept;
    Integrator& operator=(Integrator&& other) noexcept;
    ~Integrator();

    /// Takes `count` steps. The observer is called after each step whose number is a multiple of
    /// `every`, and after the last. Plain steps of a linear problem between two calls share passes
    /// over memory.
    Progress steps(std::span<T> u, std::int64_t count, const Observer& observer = {},
                   std::int64_t every = 1);

    /// Steps until the time is exactly `t_end`, cutting the last step to fit.
    Progress advance_to(std::span<T> u, double t_end, const Observer& observer = {},
                        std::int64_t every = 1);

    /// From now on `asked` is called between passes over memory, on the calling thread, and ends
    /// the call under way by returning true. Unlike an observer it breaks no pass up, and so costs
    /// nothing; it must not touch the state. An empty function turns this off.
    void stop_when(std::function<bool()> asked);

    /// The size of a full step, before relaxation. Where it follows the wave speed, that of the
    /// latest step, and 0 before the first; with a limiter, a call of no steps finds the first's.
    [[nodiscard]] double dt() const noexcept;
    /// Whether steps are relaxed: as the options say, or by the problem's default.
    [[nodiscard]] bool relaxes() const noexcept;
    /// The mass whose energy relaxation controls. Throws unless the problem is on a Grid.
    [[nodiscard]] const Mass& mass() const;
    [[nodiscard]] const Progress& progress() const noexcept;

    /// Sets the clock: to a saved progress(), to `{.time = t}`, or with `{}` back to the start.
    void restore(const Progress& progress);

protected:
    /// For mpi::Integrator, which passes the ranks. All other constructors come here too.
    Integrator(std::shared_ptr<detail::Communicator> communicator, detail::AnyProblem<T> problem,
               const Tableau& tableau, const StepOptions& options, const Execution& execution);

private:
    std::unique_ptr<detail::Driver<T>> driver_;
};

extern template class Integrator<double>;
extern template class Integrator<float>;

} // namespace afsbp
