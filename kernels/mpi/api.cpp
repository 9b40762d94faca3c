#include "balance/calls.hpp"
#include "domain/mesh_checks.hpp"
#include "domain/size_checks.hpp"
#include "domain/slab_view.hpp"
#include "mpi/ranks.hpp"
#include "operators/advection_2d.hpp"
#include "operators/distributed.hpp"

#include <afsbp/mpi.hpp>

struct afsbp::detail::Access {
    static const std::shared_ptr<Communicator>& communicator(const mpi::Decomposition& ranks) {
        return ranks.communicator_;
    }
};

namespace afsbp::mpi {

using detail::Access;
namespace distributed = detail::distributed;

namespace {

// The arguments are checked on all ranks before any of them reads its ends to send them.
class CheckedDomain : public detail::LocalDomain {
public:
    CheckedDomain(const Decomposition& ranks, const Grid& grid,
                  std::initializer_list<std::size_t> sizes, const Execution& wanted)
        : LocalDomain(grid, Access::communicator(ranks)) {
        together([&](detail::Reduction&) {
            execution = communicator()->permit(wanted);
            detail::require_same_grid("the operator", grid, "the decomposition",
                                      subdomain().grid());
            for (const std::size_t size : sizes) {
                detail::require_size("a state", size, subdomain());
            }
        });
    }

    Execution execution;
};

template <class T>
void apply_to(const Decomposition& ranks, const Operator& op, std::span<const T> u,
              std::span<T> out, double alpha, double beta, const Execution& execution) {
    const CheckedDomain domain(ranks, op.grid(), {u.size(), out.size()}, execution);
    distributed::with_ghosts(domain, u, [&](const auto& values) {
        afsbp::apply(op, values, out, alpha, beta, domain.execution);
    });
}

template <class T>
double energy_of(const Decomposition& ranks, const Mass& mass, std::span<const T> u,
                 const Execution& execution) {
    const CheckedDomain domain(ranks, mass.grid(), {u.size()}, execution);
    return distributed::energy(domain, mass, u, domain.execution);
}

template <class T>
double energy_of(const Decomposition& ranks, const Transport& problem, std::span<const T> u,
                 const Execution& execution) {
    const CheckedDomain domain(ranks, problem.mesh().grid(), {}, execution);
    const Submesh part(problem.mesh(), ranks.subdomain().first(), ranks.subdomain().cells());
    domain.together(
        [&](detail::Reduction&) { detail::require_mesh_size("a state", u.size(), part); });
    const T next_point =
        distributed::exchange_halo(domain, u.first(2 * part.cells())).right.front();
    return static_cast<double>(distributed::sum(
        domain, [&] { return afsbp::energy(problem, part, u, next_point, domain.execution); }));
}

template <class T>
double inner_of(const Decomposition& ranks, const Mass& mass, std::span<const T> u,
                std::span<const T> v, const Execution& execution) {
    const CheckedDomain domain(ranks, mass.grid(), {u.size(), v.size()}, execution);
    return distributed::inner(domain, mass, u, v, domain.execution);
}

template <class T>
double integral_of(const Decomposition& ranks, std::span<const T> u, const Execution& execution) {
    const CheckedDomain domain(ranks, ranks.subdomain().grid(), {u.size()}, execution);
    return distributed::integral(domain, u, domain.execution);
}

// The sum over the ranks of action(u with its ghost rows, execution).
template <class T, class Action>
double sum_over_slabs(const Decomposition& ranks, const Advection2D& problem, std::span<const T> u,
                      std::size_t out_size, const Execution& wanted, const Action& action) {
    const Grid& x = problem.grid.x();
    const detail::LocalDomain domain(problem.grid.y(), Access::communicator(ranks),
                                     {.values_per_cell = static_cast<detail::Index>(2 * x.size())});
    Execution execution;
    domain.together([&](detail::Reduction& reduction) {
        execution = domain.communicator()->permit(wanted);
        detail::require_same_grid("the grid in y", problem.grid.y(), "the decomposition",
                                  domain.subdomain().grid());
        detail::require_size("u", u.size(), Slab(x, domain.subdomain()));
        detail::require_size("out", out_size, Slab(x, domain.subdomain()));
        reduction.digest = detail::digest_of(problem).value();
    });
    const Ghosted<T> ghosted = distributed::exchange_halo(domain, u);
    return static_cast<double>(
        distributed::sum(domain, [&] { return action(ghosted, execution); }));
}

template <class T>
void slab_slopes(const Decomposition& ranks, const Advection2D& problem, std::span<const T> u,
                 std::span<T> out, const Execution& wanted) {
    sum_over_slabs(ranks, problem, u, out.size(), wanted,
                   [&](const Ghosted<T>& values, const Execution& how) {
                       afsbp::right_hand_side(problem, values, out, how);
                       return 0.0;
                   });
}

template <class T>
double slab_energy(const Decomposition& ranks, const Advection2D& problem, std::span<const T> u,
                   const Execution& wanted) {
    return sum_over_slabs(ranks, problem, u, u.size(), wanted,
                          [&](const Ghosted<T>& values, const Execution& how) {
                              return afsbp::energy(problem, values, how);
                          });
}

// Calls action(this rank's domain, execution).
template <class Action>
auto on_box(const Decomposition& ranks, const BalanceLaw& problem, const Execution& wanted,
            const Action& action) {
    const detail::LocalDomain domain(problem.box().whole().grid(), Access::communicator(ranks),
                                     detail::layout_of(problem));
    Execution execution;
    domain.together([&](detail::Reduction&) { execution = domain.communicator()->permit(wanted); });
    return action(domain, execution);
}

template <class T>
std::vector<double> box_integrals(const Decomposition& ranks, const BalanceLaw& problem,
                                  std::span<const T> u) {
    return on_box(ranks, problem, {}, [&](const detail::LocalDomain& domain, const Execution&) {
        std::vector<double> sums;
        domain.together(
            [&](detail::Reduction&) { sums = afsbp::integrals(problem, u, domain.subdomain()); });
        for (double& sum : sums) {
            sum = static_cast<double>(distributed::sum(domain, [&] { return sum; }));
        }
        return sums;
    });
}

} // namespace

Decomposition::Decomposition(MPI_Comm communicator, const Grid& grid)
    : communicator_(connect_ranks(communicator, grid, std::nullopt)) {}

Decomposition::Decomposition(MPI_Comm communicator, const Grid& grid, std::size_t cells)
    : communicator_(connect_ranks(communicator, grid, cells)) {}

const Subdomain& Decomposition::subdomain() const noexcept {
    return communicator_->subdomain();
}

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

double energy(const Decomposition& ranks, const Transport& problem, std::span<const double> u,
              const Execution& execution) {
    return energy_of(ranks, problem, u, execution);
}

double energy(const Decomposition& ranks, const Transport& problem, std::span<const float> u,
              const Execution& execution) {
    return energy_of(ranks, problem, u, execution);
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

void right_hand_side(const Decomposition& ranks, const Advection2D& problem,
                     std::span<const double> u, std::span<double> out, const Execution& execution) {
    slab_slopes(ranks, problem, u, out, execution);
}

double energy(const Decomposition& ranks, const Advection2D& problem, std::span<const double> u,
              const Execution& execution) {
    return slab_energy(ranks, problem, u, execution);
}

void right_hand_side(const Decomposition& ranks, const Advection2D& problem,
                     std::span<const float> u, std::span<float> out, const Execution& execution) {
    slab_slopes(ranks, problem, u, out, execution);
}

double energy(const Decomposition& ranks, const Advection2D& problem, std::span<const float> u,
              const Execution& execution) {
    return slab_energy(ranks, problem, u, execution);
}

void right_hand_side(const Decomposition& ranks, const BalanceLaw& problem, double t,
                     std::span<const double> u, std::span<double> out, const Execution& execution) {
    on_box(ranks, problem, execution, [&](const auto& domain, const Execution& how) {
        BalanceLaw::OnRanks<double>::slopes(domain, problem, t, u, out, how);
    });
}

double energy(const Decomposition& ranks, const BalanceLaw& problem, std::span<const double> u,
              const Execution& execution) {
    return on_box(ranks, problem, execution, [&](const auto& domain, const Execution& how) {
        return BalanceLaw::OnRanks<double>::energy(domain, problem, u, how);
    });
}

std::vector<double> integrals(const Decomposition& ranks, const BalanceLaw& problem,
                              std::span<const double> u) {
    return box_integrals(ranks, problem, u);
}

void right_hand_side(const Decomposition& ranks, const BalanceLaw& problem, double t,
                     std::span<const float> u, std::span<float> out, const Execution& execution) {
    on_box(ranks, problem, execution, [&](const auto& domain, const Execution& how) {
        BalanceLaw::OnRanks<float>::slopes(domain, problem, t, u, out, how);
    });
}

double energy(const Decomposition& ranks, const BalanceLaw& problem, std::span<const float> u,
              const Execution& execution) {
    return on_box(ranks, problem, execution, [&](const auto& domain, const Execution& how) {
        return BalanceLaw::OnRanks<float>::energy(domain, problem, u, how);
    });
}

std::vector<double> integrals(const Decomposition& ranks, const BalanceLaw& problem,
                              std::span<const float> u) {
    return box_integrals(ranks, problem, u);
}

} // namespace afsbp::mpi
