// Any system of balance laws on a box. A state holds one field after the other.
#pragma once

#include <afsbp/box.hpp>
#include <afsbp/conservation_law.hpp>
#include <afsbp/equation.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/operators.hpp>
#include <afsbp/vector.hpp>

#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace afsbp {

namespace detail {
class CoefficientTables;
}

class AFSBP_API BalanceLaw {
public:
    /// With a limiter, the default CFL number is this times the method's ssp_coefficient.
    static constexpr double limited_cfl = 0.15;

    /// The limiter keeps the watched fields within local bounds, the measures positive, and the
    /// first field within its own bounds. Throws if the parts do not go together.
    BalanceLaw(Equation equation, Box box, Scheme scheme = Scheme::upwind,
               std::optional<Limiter> limiter = {});

    [[nodiscard]] const Equation& equation() const noexcept { return equation_; }
    [[nodiscard]] const Box& box() const noexcept { return box_; }
    [[nodiscard]] Scheme scheme() const noexcept { return scheme_; }
    [[nodiscard]] const std::optional<Limiter>& limiter() const noexcept { return limiter_; }
    /// A state's values.
    [[nodiscard]] std::size_t size() const noexcept { return equation_.fields() * box_.size(); }

    /// @cond
    template <Real T> struct OnRanks; // what the MPI library calls
    /// @endcond

private:
    friend class detail::CoefficientTables;

    Equation equation_;
    Box box_;
    Scheme scheme_;
    std::optional<Limiter> limiter_;
    std::shared_ptr<detail::CoefficientTables> coefficients_;
};

/// The state whose nodes have the conserved fields that f returns at the time t. Each node takes
/// the mean of the places 1e-6 cell widths to its sides, so a jump through nodes lands where it
/// should. Unlike exact averages, this keeps admissible data admissible. `part` is one of the last
/// axis.
AFSBP_API void initial_state(const BalanceLaw& problem, const Subdomain& part,
                             const FieldFunction& f, double t, std::span<double> u,
                             const Execution& execution = {});
AFSBP_API void initial_state(const BalanceLaw& problem, const Subdomain& part,
                             const FieldFunction& f, double t, std::span<float> u,
                             const Execution& execution = {});

template <Real T = double>
[[nodiscard]] Vector<T> initial_state(const BalanceLaw& problem, const FieldFunction& f,
                                      const Execution& execution = {}) {
    Vector<T> u(problem.size(), execution);
    initial_state(problem, problem.box().whole(), f, 0, std::span<T>(u), execution);
    return u;
}

/// out = du/dt at the time t. `out` must not overlap u. It allocates a few rows of scratch.
AFSBP_API void right_hand_side(const BalanceLaw& problem, double t, std::span<const double> u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const BalanceLaw& problem, double t, std::span<const float> u,
                               std::span<float> out, const Execution& execution = {});

/// The integral of the equation's entropy if it has one, by Simpson's rule. Else the sum of the
/// fields' energies in the product of the diagonal masses, about ∫|u|².
[[nodiscard]] AFSBP_API double energy(const BalanceLaw& problem, std::span<const double> u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const BalanceLaw& problem, std::span<const float> u,
                                      const Execution& execution = {});

/// On a periodic box, that sum in another mass. It is given on the grid in x, and scaled for y. For
/// a symmetric linear system, the upwind scheme never gains energy in mass_upwind_definite.
[[nodiscard]] AFSBP_API double energy(const BalanceLaw& problem, const Mass& mass,
                                      std::span<const double> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const BalanceLaw& problem, const Mass& mass,
                                      std::span<const float> u, const Execution& execution = {});

/// The integral of each field. Those of parts of the last axis add up.
[[nodiscard]] AFSBP_API std::vector<double> integrals(const BalanceLaw& problem,
                                                      std::span<const double> u,
                                                      const std::optional<Subdomain>& part = {});
[[nodiscard]] AFSBP_API std::vector<double> integrals(const BalanceLaw& problem,
                                                      std::span<const float> u,
                                                      const std::optional<Subdomain>& part = {});

/// The cell averages of one field after the other, each with x fastest.
[[nodiscard]] AFSBP_API std::vector<double>
cell_averages(const BalanceLaw& problem, std::span<const double> u,
              const std::optional<Subdomain>& part = {});
[[nodiscard]] AFSBP_API std::vector<double>
cell_averages(const BalanceLaw& problem, std::span<const float> u,
              const std::optional<Subdomain>& part = {});

/// The fields of the continuous, piecewise parabolic function that u stands for. Along an axis that
/// is not periodic, the place must lie in the box.
[[nodiscard]] AFSBP_API std::vector<double>
reconstruct(const BalanceLaw& problem, std::span<const double> u, double x, double y = 0);
[[nodiscard]] AFSBP_API std::vector<double>
reconstruct(const BalanceLaw& problem, std::span<const float> u, double x, double y = 0);

} // namespace afsbp
