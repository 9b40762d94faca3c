// The other ranks that share a state. The library sees only this, and mpi/ implements it.
#pragma once

#include "domain/reduction.hpp"

#include <afsbp/subdomain.hpp>

#include <exception>

namespace afsbp::detail {

// What a halo exchange sends. A rank's values hold one field after the other.
struct HaloShape {
    std::size_t ghost_cells;
    std::size_t cell_bytes;
    std::size_t fields = 1;
    // Whether the grid's last cell is followed by its far end, which is half as large.
    bool has_far_end = false;
};

// All calls that are not const are collective.
class Communicator {
public:
    virtual ~Communicator() = default;

    [[nodiscard]] virtual const Subdomain& subdomain() const = 0;
    [[nodiscard]] virtual std::size_t most_cells() const = 0;
    // `execution` as far as threads may run beside the messages. Throws if it asks for more.
    [[nodiscard]] virtual Execution permit(const Execution& execution) const = 0;

    // Allocates for halo exchanges of this shape, or with smaller cells. It sends nothing.
    virtual void prepare(const HaloShape& shape) = 0;
    // The cells within `ghost_cells` of either end must stay as they are until finish_exchange,
    // which returns for each field the left ghosts and then the right ones. The ranks form a ring.
    virtual void start_exchange(const HaloShape& shape, const void* own) = 0;
    virtual const void* finish_exchange() = 0;

    virtual void allreduce(Reduction& reduction) = 0;
    // As mpi::first_failure.
    virtual std::exception_ptr first_failure(const std::exception_ptr& own) = 0;
};

} // namespace afsbp::detail
