// Linear advection on a periodic grid in two dimensions.
#pragma once

#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid_2d.hpp>
#include <afsbp/subdomain.hpp>
#include <afsbp/tableau.hpp>

#include <array>
#include <complex>
#include <cstddef>
#include <span>

namespace afsbp {

/// `tensor` applies the derivative of one dimension along each line and each column, and keeps its
/// energy laws. `classic` is the method of Abgrall, Barsukow and Klingenberg
/// (doi:10.1007/s10915-024-02749-1), which updates values at the edges' midpoints. It has no known
/// energy law, and its upwind scheme has a slowly growing mode for flow very near an axis.
enum class Variant { tensor, classic };

/// u_t + velocity[0] u_x + velocity[1] u_y = 0. Either speed may be negative or zero.
struct Advection2D {
    Grid2D grid;
    std::array<double, 2> velocity{1, 1};
    Scheme scheme = Scheme::upwind;
    Variant variant = Variant::tensor;

private:
    // For AFSBP_API_0_1, which leaves these to argument-dependent lookup.
    friend AFSBP_API double cfl_limit(const Tableau& tableau, const Advection2D& problem);
    friend AFSBP_API std::array<std::complex<double>, 4>
    eigenvalues(const Advection2D& problem, double theta_x, double theta_y);
};

/// out = du/dt, in one pass. `out` must not overlap u.
AFSBP_API void right_hand_side(const Advection2D& problem, std::span<const double> u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const Advection2D& problem, std::span<const float> u,
                               std::span<float> out, const Execution& execution = {});

/// A rule for ∫u², in one pass and in double: the product of two diagonal masses for the central
/// scheme, and of two Radau masses for upwind. The tensor variant keeps it constant, or lets it
/// fall.
[[nodiscard]] AFSBP_API double energy(const Advection2D& problem, std::span<const double> u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Advection2D& problem, std::span<const float> u,
                                      const Execution& execution = {});

/// The same on a slab between ghost rows. Values have the bits of the whole grid, and the energies
/// of slabs add up. ghost_width counts rows of cells, with `left` below the slab.
[[nodiscard]] AFSBP_API GhostWidth ghost_width(const Advection2D& problem) noexcept;
AFSBP_API void right_hand_side(const Advection2D& problem, const Ghosted<double>& u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const Advection2D& problem, const Ghosted<float>& u,
                               std::span<float> out, const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Advection2D& problem, const Ghosted<double>& u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Advection2D& problem, const Ghosted<float>& u,
                                      const Execution& execution = {});

/// `initial`, carried round the domain until `time`.
[[nodiscard]] AFSBP_API Function2D exact_solution(const Advection2D& problem,
                                                  const Function2D& initial, double time);

/// |velocity[0]|/dx + |velocity[1]|/dy. A step's CFL number is dt times this.
[[nodiscard]] AFSBP_API double cfl_per_time(const Advection2D& problem);

#ifndef AFSBP_API_0_1
/// The largest CFL number up to which plain steps are stable for the direction of the flow through
/// the cells; 0 if none is. For the tensor variant it is that of one dimension. For the classic
/// variant it is taken over the waves of 48 by 48 cells, and disregards growth that the
/// semi-discrete scheme has itself.
[[nodiscard]] AFSBP_API double cfl_limit(const Tableau& tableau, const Advection2D& problem);

/// The eigenvalues of du/dt for the waves e^{i (θ_x column + θ_y row)}, by falling real part.
[[nodiscard]] AFSBP_API std::array<std::complex<double>, 4>
eigenvalues(const Advection2D& problem, double theta_x, double theta_y);
#endif

/// The extremes of the eigenvalues over all waves of the problem's grid.
struct Spectrum2D {
    double spectral_radius = 0;
    /// The largest real part, or 0 if rounding could account for it.
    double growth_rate = 0;
    /// The periods in x and y of a wave that grows so: θ = 2π periods / cells.
    std::array<std::size_t, 2> growing_mode{};
};

/// Takes O(cells) time, and no memory.
[[nodiscard]] AFSBP_API Spectrum2D spectrum(const Advection2D& problem,
                                            const Execution& execution = {});

} // namespace afsbp
