#include "domain/local_domain.hpp"
#include "mpi/ranks.hpp"

#include <afsbp/mpi.hpp>

struct afsbp::detail::Access {
    static const std::shared_ptr<Communicator>& communicator(const mpi::Decomposition& ranks) {
        return ranks.communicator_;
    }
};

namespace afsbp::mpi {

using detail::Access;

namespace {

// The arguments are checked on all ranks before any of them reads its ends to send them.
class CheckedPart : public detail::LocalDomain {
public:
    CheckedPart(const Decomposition& ranks, const Grid& grid,
                std::initializer_list<std::size_t> sizes, const Execution& wanted)
        : LocalDomain(grid, Access::communicator(ranks)) {
        together([&](detail::Reduction&) {
            execution = communicator()->permit(wanted);
            if (grid != subdomain().grid()) {
                throw std::invalid_argument("the operator is not on the decomposition's grid");
            }
            for (const std::size_t size : sizes) {
                if (size != subdomain().size()) {
                    throw std::invalid_argument("a state has " + std::to_string(size) +
                                                " values, but its rank owns " +
                                                std::to_string(subdomain().size()));
                }
            }
        });
    }

    Execution execution;
};

template <class T>
void apply_to(const Decomposition& ranks, const Operator& op, std::span<const T> u,
              std::span<T> out, double alpha, double beta, const Execution& execution) {
    const CheckedPart part(ranks, op.grid(), {u.size(), out.size()}, execution);
    part.with_ghosts(
        u, [&](const auto& values) { afsbp::apply(op, values, out, alpha, beta, part.execution); });
}

template <class T>
double energy_of(const Decomposition& ranks, const Mass& mass, std::span<const T> u,
                 const Execution& execution) {
    const CheckedPart part(ranks, mass.grid(), {u.size()}, execution);
    return part.energy(mass, u, part.execution);
}

template <class T>
double inner_of(const Decomposition& ranks, const Mass& mass, std::span<const T> u,
                std::span<const T> v, const Execution& execution) {
    const CheckedPart part(ranks, mass.grid(), {u.size(), v.size()}, execution);
    return part.inner(mass, u, v, part.execution);
}

template <class T>
double integral_of(const Decomposition& ranks, std::span<const T> u, const Execution& execution) {
    const CheckedPart part(ranks, ranks.subdomain().grid(), {u.size()}, execution);
    return part.integral(u, part.execution);
}

} // namespace

Decomposition::Decomposition(MPI_Comm communicator, const Grid& grid)
    : communicator_(connect_ranks(communicator, grid, std::nullopt)) {}

Decomposition::Decomposition(MPI_Comm communicator, const Grid& grid, std::size_t cells)
    : communicator_(connect_ranks(communicator, grid, cells)) {}

const Subdomain& Decomposition::subdomain() const noexcept {
    return communicator_->subdomain();
}

template <Real T>
Integrator<T>::Integrator(const Decomposition& ranks, const Advection& problem,
                          const Tableau& tableau, const StepOptions& options,
                          const Execution& execution)
    : afsbp::Integrator<T>(Access::communicator(ranks), problem, tableau, options, execution) {}

template <Real T>
Integrator<T>::Integrator(const Decomposition& ranks, const ConservationLaw& problem,
                          const Tableau& tableau, const StepOptions& options,
                          const Execution& execution)
    : afsbp::Integrator<T>(Access::communicator(ranks), problem, tableau, options, execution) {}

template class Integrator<double>;
template class Integrator<float>;

void apply(const Decomposition& ranks, const Operator& op, std::span<const double> u,
           std::span<double> out, double alpha, double beta, const Execution& execution) {
    apply_to(ranks, op, u, out, alpha, beta, execution);
}

void apply(const Decomposition& ranks, const Operator& op, std::span<const float> u,
           std::span<float> out, double alpha, double beta, const Execution& execution) {
    apply_to(ranks, op, u, out, alpha, beta, execution);
}

double energy(const Decomposition& ranks, const Mass& mass, std::span<const double> u,
              const Execution& execution) {
    return energy_of(ranks, mass, u, execution);
}

double energy(const Decomposition& ranks, const Mass& mass, std::span<const float> u,
              const Execution& execution) {
    return energy_of(ranks, mass, u, execution);
}

double inner(const Decomposition& ranks, const Mass& mass, std::span<const double> u,
             std::span<const double> v, const Execution& execution) {
    return inner_of(ranks, mass, u, v, execution);
}

double inner(const Decomposition& ranks, const Mass& mass, std::span<const float> u,
             std::span<const float> v, const Execution& execution) {
    return inner_of(ranks, mass, u, v, execution);
}

double integral(const Decomposition& ranks, std::span<const double> u, const Execution& execution) {
    return integral_of(ranks, u, execution);
}

double integral(const Decomposition& ranks, std::span<const float> u, const Execution& execution) {
    return integral_of(ranks, u, execution);
}

} // namespace afsbp::mpi
