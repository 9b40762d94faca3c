// The other ranks that share a state. The library sees only this, and mpi/ implements it.
#pragma once

#include "domain/reduction.hpp"

#include <afsbp/subdomain.hpp>

#include <exception>

namespace afsbp::detail {

// All calls that are not const are collective.
class Communicator {
public:
    virtual ~Communicator() = default;

    [[nodiscard]] virtual const Subdomain& subdomain() const = 0;
    [[nodiscard]] virtual std::size_t most_cells() const = 0;
    // `execution` as far as threads may run beside the messages. Throws if it asks for more.
    [[nodiscard]] virtual Execution permit(const Execution& execution) const = 0;

    // Allocates for halo exchanges of this width, with cells of up to this size. It sends nothing.
    virtual void prepare(std::size_t ghost_cells, std::size_t cell_bytes) = 0;
    // The cells within `ghost_cells` of either end must stay as they are until finish_exchange,
    // which returns the left ghosts followed by the right ones. The ranks form a ring.
    virtual void start_exchange(std::size_t ghost_cells, const void* own,
                                std::size_t cell_bytes) = 0;
    virtual const void* finish_exchange() = 0;

    virtual void allreduce(Reduction& reduction) = 0;
    // As mpi::first_failure.
    virtual std::exception_ptr first_failure(const std::exception_ptr& own) = 0;
};

} // namespace afsbp::detail
