// Fourier analysis of an operator. It maps each wave (p, a) e^{iθ cell} to a wave of the same θ,
// so it comes apart into 2×2 blocks, and no call here takes more than O(cells).
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/operators.hpp>
#include <afsbp/vector.hpp>

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace afsbp {

/// What an operator does to a wave's (p, a). Indexed [row][column]; 0 is point, 1 average.
using Symbol = std::array<std::array<std::complex<double>, 2>, 2>;

/// The symbol at any θ, scale included. A grid's own waves have θ = 2πk / cells.
[[nodiscard]] AFSBP_API Symbol symbol(const Operator& op, double theta);

/// An eigenvalue, and its eigenvector (point, average) e^{iθ cell}.
struct Mode {
    double theta = 0;
    std::complex<double> eigenvalue{};
    /// |point|² + |average|² = 1.
    std::complex<double> point{};
    std::complex<double> average{};
};

/// Both modes at θ, taken into [-π, π]. The eigenvalue nearer to iθ/dx comes first: for a
/// derivative the physical mode, then the spurious one; for a mass the one smaller in magnitude.
/// A symbol with a single eigenvector gives it twice.
[[nodiscard]] AFSBP_API std::array<Mode, 2> modes(const Operator& op, double theta);

/// The real part of a mode, as a state. Throws unless its θ is one of the grid's.
[[nodiscard]] AFSBP_API Vector<double> real_part(const Grid& grid, const Mode& mode);

/// All of them: entries 2k and 2k + 1 belong to θ = 2πk / cells, in the order of modes().
[[nodiscard]] AFSBP_API std::vector<std::complex<double>>
eigenvalues(const Operator& op, const Execution& execution = {});

/// The largest magnitude of an eigenvalue.
[[nodiscard]] AFSBP_API double spectral_radius(const Operator& op, const Execution& execution = {});

/// As many modes as the nullspace has dimensions. Their real parts are an orthogonal basis of it.
[[nodiscard]] AFSBP_API std::vector<Mode> nullspace(const Operator& op,
                                                    const Execution& execution = {});

/// How many eigenvalues have each sign, and their range.
struct Definiteness {
    std::size_t positive = 0;
    std::size_t zero = 0;
    std::size_t negative = 0;
    double smallest = 0;
    double largest = 0;

    [[nodiscard]] bool positive_definite() const noexcept { return negative + zero == 0; }
    [[nodiscard]] bool positive_semidefinite() const noexcept { return negative == 0; }
};

/// On the mass's own grid. Here and in nullspace, an eigenvalue is zero if rounding the stencil's
/// entries could account for it; those of long waves are told from zero however fine the grid is.
[[nodiscard]] AFSBP_API Definiteness definiteness(const Mass& mass,
                                                  const Execution& execution = {});

} // namespace afsbp
