// The Active Flux derivatives and mass matrices, as matrix-free operators on periodic grids.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>

#include <array>
#include <cstddef>
#include <initializer_list>
#include <span>

namespace afsbp {

/// The two rows that a matrix repeats down its diagonal. Entry `reach + k` of a row multiplies the
/// value k places further on in the interleaved state. Taps that wrap onto one value add up.
struct Stencil {
    static constexpr int reach = 4;
    using Row = std::array<double, 2 * reach + 1>;

    Row point{};
    Row average{};

    friend bool operator==(const Stencil&, const Stencil&) = default;
};

class Operator;

namespace detail {
// A stencil as weights on u[i] and on u[i+k+1] - u[i+k], for k from `first` to before `last`. Each
// pair holds the numbers for points and for averages.
struct DifferenceWeights {
    double centre[2];
    double difference[2 * Stencil::reach][2];
    double largest;
    int first;
    int last;

    static const DifferenceWeights& of(const Operator& op) noexcept;
};
} // namespace detail

/// The matrix `scale * stencil` on a grid, plus `mean_weight` times the mean of all averages in
/// each average row. A small value: it holds no arrays and serves both precisions.
class AFSBP_API Operator {
public:
    Operator(const Grid& grid, const Stencil& stencil, double scale, double mean_weight = 0);

    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
    [[nodiscard]] const Stencil& stencil() const noexcept { return stencil_; }
    [[nodiscard]] double scale() const noexcept { return scale_; }
    [[nodiscard]] double mean_weight() const noexcept { return mean_weight_; }

private:
    friend struct detail::DifferenceWeights;

    Grid grid_;
    Stencil stencil_;
    double scale_;
    double mean_weight_;
    detail::DifferenceWeights form_; // on a small grid, deriving it takes longer than a product
};

/// @cond
inline const detail::DifferenceWeights& detail::DifferenceWeights::of(const Operator& op) noexcept {
    return op.form_;
}
/// @endcond

/// A symmetric operator, which has an energy and an inner product. It need not be definite.
class AFSBP_API Mass : public Operator {
public:
    /// Throws unless the stencil is symmetric.
    explicit Mass(const Operator& symmetric);
};

/// The extents of an array, slowest first: braces, or any contiguous range of std::size_t. It is a
/// view, for use as an argument.
class ArrayShape : public std::span<const std::size_t> {
public:
    using span::span;
    ArrayShape(std::span<const std::size_t> extents) : span(extents) {}
    ArrayShape(std::initializer_list<std::size_t> extents)
        : span(extents.begin(), extents.size()) {}
};

/// D, skew-symmetric in every mass of the banded family.
[[nodiscard]] AFSBP_API Operator derivative_central(const Grid& grid);
/// D-, the upwind derivative for a positive speed.
[[nodiscard]] AFSBP_API Operator derivative_minus(const Grid& grid);
/// D+, the upwind derivative for a negative speed.
[[nodiscard]] AFSBP_API Operator derivative_plus(const Grid& grid);
/// mass_upwind times (D+ - D-): symmetric and negative semidefinite.
[[nodiscard]] AFSBP_API Operator dissipation(const Grid& grid);
[[nodiscard]] AFSBP_API Operator transpose(const Operator& op);

/// The five parameters of the masses with M D + Dᵀ M = 0, in the paper's notation.
struct MassParameters {
    double m_v = 0;
    double m_p = 0;
    double m_vv = 0;
    double m_vvp = 0;
    double m_vvv = 0;
};

/// dx/4 on points and 3dx/4 on averages: the central scheme's norm.
[[nodiscard]] AFSBP_API Mass mass_diagonal(const Grid& grid);
/// The mass with M D+ + D-ᵀ M = 0: the upwind scheme's energy. It is zero on constants.
[[nodiscard]] AFSBP_API Mass mass_upwind(const Grid& grid);
/// mass_upwind with integral²/length added to its energy, which makes it positive definite.
[[nodiscard]] AFSBP_API Mass mass_upwind_definite(const Grid& grid);
/// The two-point Gauss-Radau rule for ∫u² in each cell, with the point value on its downwind side.
/// It is local and positive definite, and the upwind scheme's energy falls in it. Only the sign of
/// the speed counts, and 0 counts as positive.
[[nodiscard]] AFSBP_API Mass mass_radau(const Grid& grid, double speed = 1);
/// A member of the banded family as given, times dx.
[[nodiscard]] AFSBP_API Mass mass_banded(const Grid& grid, const MassParameters& parameters);
/// The multiple of a mass with 1ᵀM1 = length. Throws where 1ᵀM1 is zero.
[[nodiscard]] AFSBP_API Mass normalise(const Mass& mass);

/// out = alpha op u + beta out. `out` must not overlap u, and is not read if beta is 0.
AFSBP_API void apply(const Operator& op, std::span<const double> u, std::span<double> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});
AFSBP_API void apply(const Operator& op, std::span<const float> u, std::span<float> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});

/// out = alpha op u + beta w, in one pass. `out` may be w itself, and must otherwise overlap
/// neither input. w may be u, and is not read if beta is 0.
AFSBP_API void stage(const Operator& op, std::span<const double> u, std::span<const double> w,
                     std::span<double> out, double alpha, double beta,
                     const Execution& execution = {});
AFSBP_API void stage(const Operator& op, std::span<const float> u, std::span<const float> w,
                     std::span<float> out, double alpha, double beta,
                     const Execution& execution = {});

/// As apply, along one axis of a row-major array of any rank: shape[axis] is the size of op's grid.
/// Each line has the bits that apply gives it, unless op has a mean weight.
AFSBP_API void apply_along(const Operator& op, std::size_t axis, ArrayShape shape,
                           std::span<const double> u, std::span<double> out, double alpha = 1,
                           double beta = 0, const Execution& execution = {});
AFSBP_API void apply_along(const Operator& op, std::size_t axis, ArrayShape shape,
                           std::span<const float> u, std::span<float> out, double alpha = 1,
                           double beta = 0, const Execution& execution = {});

/// uᵀ M u, in one pass and in double for either type. It keeps its digits on fine grids.
[[nodiscard]] AFSBP_API double energy(const Mass& mass, std::span<const double> u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Mass& mass, std::span<const float> u,
                                      const Execution& execution = {});

/// uᵀ M v, evaluated like the energy.
[[nodiscard]] AFSBP_API double inner(const Mass& mass, std::span<const double> u,
                                     std::span<const double> v, const Execution& execution = {});
[[nodiscard]] AFSBP_API double inner(const Mass& mass, std::span<const float> u,
                                     std::span<const float> v, const Execution& execution = {});

} // namespace afsbp
