// States that are spread over the ranks of a communicator. Link afsbp::mpi.
//
// Every call here is collective, and throws on all ranks or on none. The host initialises and
// finalises MPI. Only the calling thread talks to it, so MPI_THREAD_FUNNELED is enough; under
// MPI_THREAD_SINGLE each rank keeps to one thread.
#pragma once

#include <afsbp/integrator.hpp>
#include <afsbp/subdomain.hpp>

#include <mpi.h>

#include <cstddef>
#include <exception>
#include <memory>
#include <span>

namespace afsbp::detail {
struct Access;
}

namespace afsbp::mpi {

template <Real T> class Integrator;

/// Which cells each rank owns, in the order of the ranks. Messages go through a duplicate of the
/// communicator, and so cannot meet the host's. Copies and integrators share that duplicate, and
/// serve one call at a time between them.
class AFSBP_API Decomposition {
public:
    /// Nearly equal parts.
    Decomposition(MPI_Comm communicator, const Grid& grid);
    /// This rank owns `cells`, which may be 0. They must add up to the grid's.
    Decomposition(MPI_Comm communicator, const Grid& grid, std::size_t cells);

    /// This rank's part. Not collective.
    [[nodiscard]] const Subdomain& subdomain() const noexcept;

private:
    friend struct detail::Access;
    template <Real T> friend class Integrator;
    std::shared_ptr<detail::Communicator> communicator_;
};

/// Advances this rank's part of a state. The problem is stated on the whole grid, and all ranks
/// pass the same arguments. Plain steps give the bits of a single process.
///
/// Observers and stop_when are asked on every rank, and any one of them stops all.
template <Real T> class AFSBP_API Integrator : public afsbp::Integrator<T> {
public:
    Integrator(const Decomposition& ranks, const Advection& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &problem, tableau, options, execution) {}
    Integrator(const Decomposition& ranks, const ConservationLaw& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &problem, tableau, options, execution) {}
    /// The decomposition is one of mesh().grid(), and the end point goes with the last cell.
    Integrator(const Decomposition& ranks, const Transport& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &problem, tableau, options, execution) {}
    /// `ranks` decomposes the grid in y, so each owns a slab of rows.
    Integrator(const Decomposition& ranks, const Advection2D& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &problem, tableau, options, execution) {}
    /// `ranks` decomposes the box's last axis. Each field has box().size(ranks.subdomain()) values.
    Integrator(const Decomposition& ranks, const BalanceLaw& problem, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &problem, tableau, options, execution) {}
    template <class = void>
    Integrator(const Decomposition& ranks, const Operator& op, const Tableau& tableau,
               const StepOptions& options = {}, const Execution& execution = {})
        : afsbp::Integrator<T>(ranks.communicator_, &op, tableau, options, execution) {}
};

extern template class Integrator<double>;
extern template class Integrator<float>;

/// As on a whole grid, with this rank's parts of the states. Sums come out the same on all ranks.
/// `apply` refuses an operator with a mean weight, such as mass_upwind_definite; the sums take it.
AFSBP_API void apply(const Decomposition& ranks, const Operator& op, std::span<const double> u,
                     std::span<double> out, double alpha = 1, double beta = 0,
                     const Execution& execution = {});
AFSBP_API void apply(const Decomposition& ranks, const Operator& op, std::span<const float> u,
                     std::span<float> out, double alpha = 1, double beta = 0,
                     const Execution& execution = {});

[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Mass& mass,
                                      std::span<const double> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Mass& mass,
                                      std::span<const float> u, const Execution& execution = {});

[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Transport& problem,
                                      std::span<const double> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Transport& problem,
                                      std::span<const float> u, const Execution& execution = {});

[[nodiscard]] AFSBP_API double inner(const Decomposition& ranks, const Mass& mass,
                                     std::span<const double> u, std::span<const double> v,
                                     const Execution& execution = {});
[[nodiscard]] AFSBP_API double inner(const Decomposition& ranks, const Mass& mass,
                                     std::span<const float> u, std::span<const float> v,
                                     const Execution& execution = {});

[[nodiscard]] AFSBP_API double integral(const Decomposition& ranks, std::span<const double> u,
                                        const Execution& execution = {});
[[nodiscard]] AFSBP_API double integral(const Decomposition& ranks, std::span<const float> u,
                                        const Execution& execution = {});

/// On this rank's slab of a state in two dimensions. `ranks` decomposes the grid in y.
AFSBP_API void right_hand_side(const Decomposition& ranks, const Advection2D& problem,
                               std::span<const double> u, std::span<double> out,
                               const Execution& execution = {});
AFSBP_API void right_hand_side(const Decomposition& ranks, const Advection2D& problem,
                               std::span<const float> u, std::span<float> out,
                               const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Advection2D& problem,
                                      std::span<const double> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const Advection2D& problem,
                                      std::span<const float> u, const Execution& execution = {});

/// On this rank's part of a balance law's state. `ranks` decomposes the box's last axis.
AFSBP_API void right_hand_side(const Decomposition& ranks, const BalanceLaw& problem, double t,
                               std::span<const double> u, std::span<double> out,
                               const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const BalanceLaw& problem,
                                      std::span<const double> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API std::vector<double>
integrals(const Decomposition& ranks, const BalanceLaw& problem, std::span<const double> u);
AFSBP_API void right_hand_side(const Decomposition& ranks, const BalanceLaw& problem, double t,
                               std::span<const float> u, std::span<float> out,
                               const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const Decomposition& ranks, const BalanceLaw& problem,
                                      std::span<const float> u, const Execution& execution = {});
[[nodiscard]] AFSBP_API std::vector<double>
integrals(const Decomposition& ranks, const BalanceLaw& problem, std::span<const float> u);

/// Lets a program's own code fail on all ranks or on none. Each rank passes its exception, or null.
/// The result is null if none has one. Otherwise it is that of the lowest rank which has: there the
/// original, and elsewhere a std::invalid_argument, std::bad_alloc or std::runtime_error like it.
[[nodiscard]] AFSBP_API std::exception_ptr first_failure(MPI_Comm communicator,
                                                         const std::exception_ptr& own);

} // namespace afsbp::mpi
