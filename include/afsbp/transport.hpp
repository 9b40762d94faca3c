// u_t + (c(x) u)_x = 0 on a mesh. Both schemes have an energy law where c keeps one sign.
#pragma once

#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/mesh.hpp>

#include <memory>
#include <span>

namespace afsbp {

namespace detail {
class SpeedField;
}

/// Copies share the kernels' coefficients, which are tabulated at their first use in each
/// precision. So the speed is called again then, and must give the same values.
class AFSBP_API Transport {
public:
    /// `inflow` is a function of time: u at each open end where the speed points inwards. It is
    /// called on the calling thread, and `speed` as `execution` says. Throws unless the speed is
    /// finite, and on a periodic mesh the same at both ends. An edge on which the speed jumps gets
    /// that of its upwind side.
    Transport(const Mesh& mesh, const AnyFunction& speed, Scheme scheme = Scheme::upwind,
              AnyFunction inflow = 0.0, const Execution& execution = {});

    [[nodiscard]] const Mesh& mesh() const noexcept;
    [[nodiscard]] const AnyFunction& speed() const noexcept;
    [[nodiscard]] Scheme scheme() const noexcept;
    [[nodiscard]] const AnyFunction& inflow() const noexcept { return inflow_; }

    /// Whether c is positive everywhere or negative everywhere, so that the energy laws hold.
    [[nodiscard]] bool has_one_sign() const noexcept;

private:
    friend class detail::SpeedField;

    std::shared_ptr<const detail::SpeedField> field_;
    AnyFunction inflow_;
};

/// The largest of |c| over the width of its cell, with 1 for a c that is 0 everywhere. A step's CFL
/// number is dt times this.
[[nodiscard]] AFSBP_API double cfl_per_time(const Transport& problem) noexcept;

/// out = du/dt at a time. `out` must not overlap u. The upwind scheme reads the inflow in place of
/// the point value at an inflow end, and gives that the slope 0.
AFSBP_API void right_hand_side(const Transport& problem, double time, std::span<const double> u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const Transport& problem, double time, std::span<const float> u,
                               std::span<float> out, const Execution& execution = {});

/// The scheme's rule for ∫|c| u²: Radau's for upwind, and the diagonal mass's for central.
[[nodiscard]] AFSBP_API double energy(const Transport& problem, std::span<const double> u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Transport& problem, std::span<const float> u,
                                      const Execution& execution = {});

/// The share of a part of the mesh. `next_point` follows its last cell, unless u ends with that.
[[nodiscard]] AFSBP_API double energy(const Transport& problem, const Submesh& part,
                                      std::span<const double> u, double next_point,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Transport& problem, const Submesh& part,
                                      std::span<const float> u, float next_point,
                                      const Execution& execution = {});

/// The solution from `initial` at time 0. The flux c u keeps its value along each characteristic,
/// which is traced back by quadrature of 1/c, to about 12 digits; c may have kinks, jumps and
/// any layer that holds a cell's centre. Where the flow has thinned u to less than 1e-9 of its
/// start, it gives 0. It calls the speed and the inflow from the threads that call it.
[[nodiscard]] AFSBP_API BatchFunction exact_solution(const Transport& problem,
                                                     const AnyFunction& initial, double time);

} // namespace afsbp
