// The kernels on part of a grid, for solvers that own their domain decomposition. Each value has
// the same bits as on the whole periodic grid.
#pragma once

#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/operators.hpp>
#include <afsbp/projection.hpp>

#include <cstddef>
#include <span>

namespace afsbp {

/// Consecutive cells of a grid, perhaps none. Its part of a state is size() values.
class AFSBP_API Subdomain {
public:
    /// All cells.
    explicit Subdomain(const Grid& grid) noexcept : grid_(grid), cells_(grid.cells()) {}
    Subdomain(const Grid& grid, std::size_t first, std::size_t cells);

    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
    [[nodiscard]] std::size_t first() const noexcept { return first_; }
    [[nodiscard]] std::size_t cells() const noexcept { return cells_; }
    [[nodiscard]] std::size_t size() const noexcept { return 2 * cells_; }

    friend bool operator==(const Subdomain&, const Subdomain&) = default;

private:
    Grid grid_;
    std::size_t first_ = 0;
    std::size_t cells_;
};

/// A subdomain's values between those of its ghost cells, each a whole number of cells. `left` ends
/// where `own` begins, and `right` begins where it ends; in memory they may lie anywhere.
template <Real T> struct Ghosted {
    std::span<const T> left;
    std::span<const T> own;
    std::span<const T> right;
};

/// In cells. More may be given, and a subdomain without cells needs none.
struct GhostWidth {
    std::size_t left = 0;
    std::size_t right = 0;

    friend bool operator==(const GhostWidth&, const GhostWidth&) = default;
};

/// What apply and stage read. energy and inner read only the right side.
[[nodiscard]] AFSBP_API GhostWidth ghost_width(const Operator& op) noexcept;
/// What right_hand_side reads.
[[nodiscard]] AFSBP_API GhostWidth ghost_width(const ConservationLaw& law) noexcept;

/// The subdomain's rows of op, which is made on the whole grid. `out` and w have the size of u.own.
/// An operator with a mean weight is refused: its rows reach every cell.
AFSBP_API void apply(const Operator& op, const Ghosted<double>& u, std::span<double> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});
AFSBP_API void apply(const Operator& op, const Ghosted<float>& u, std::span<float> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});

AFSBP_API void stage(const Operator& op, const Ghosted<double>& u, std::span<const double> w,
                     std::span<double> out, double alpha, double beta,
                     const Execution& execution = {});
AFSBP_API void stage(const Operator& op, const Ghosted<float>& u, std::span<const float> w,
                     std::span<float> out, double alpha, double beta,
                     const Execution& execution = {});

AFSBP_API void right_hand_side(const ConservationLaw& law, const Ghosted<double>& u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const ConservationLaw& law, const Ghosted<float>& u,
                               std::span<float> out, const Execution& execution = {});

/// The subdomain's share, which may be negative. The shares add up to the whole grid's value.
[[nodiscard]] AFSBP_API double energy(const Mass& mass, const Ghosted<double>& u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Mass& mass, const Ghosted<float>& u,
                                      const Execution& execution = {});

[[nodiscard]] AFSBP_API double inner(const Mass& mass, const Ghosted<double>& u,
                                     const Ghosted<double>& v, const Execution& execution = {});
[[nodiscard]] AFSBP_API double inner(const Mass& mass, const Ghosted<float>& u,
                                     const Ghosted<float>& v, const Execution& execution = {});

[[nodiscard]] AFSBP_API double integral(const Subdomain& part, std::span<const double> u,
                                        const Execution& execution = {});
[[nodiscard]] AFSBP_API double integral(const Subdomain& part, std::span<const float> u,
                                        const Execution& execution = {});

/// The squares of these add up to the square of the whole grid's error.
[[nodiscard]] AFSBP_API double error_l2(const Subdomain& part, std::span<const double> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Subdomain& part, std::span<const float> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Subdomain& part, std::span<const double> u,
                                        const BatchFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Subdomain& part, std::span<const float> u,
                                        const BatchFunction& f, const Execution& execution = {});

AFSBP_API void project(const Subdomain& part, const Function& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Subdomain& part, const Function& f, std::span<float> u,
                       const Execution& execution = {});
AFSBP_API void project(const Subdomain& part, const BatchFunction& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Subdomain& part, const BatchFunction& f, std::span<float> u,
                       const Execution& execution = {});

AFSBP_API void sample(const Subdomain& part, const Function& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Subdomain& part, const Function& f, std::span<float> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Subdomain& part, const BatchFunction& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Subdomain& part, const BatchFunction& f, std::span<float> u,
                      const Execution& execution = {});

/// The subdomain's share. The shares add up to the whole grid's error.
[[nodiscard]] AFSBP_API double error_l1(const Subdomain& part, std::span<const double> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Subdomain& part, std::span<const float> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Subdomain& part, std::span<const double> u,
                                        const BatchFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Subdomain& part, std::span<const float> u,
                                        const BatchFunction& f, const Execution& execution = {});

} // namespace afsbp
