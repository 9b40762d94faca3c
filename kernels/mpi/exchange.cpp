#include "mpi/exchange.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>

namespace afsbp::mpi {
namespace {

// Calls visit(owner, first of its values, first of the ghosts, count) for the runs of a rank's
// ghosts.
template <class Visit>
void for_each_run(const std::vector<std::size_t>& starts, std::size_t rank, std::size_t width,
                  const Visit& visit) {
    if (starts[rank] == starts[rank + 1]) {
        return;
    }
    const std::size_t period = starts.back();
    std::size_t ghost = 0;
    for (std::size_t cell : {starts[rank] + period - width % period, starts[rank + 1]}) {
        for (const std::size_t end = ghost + width; ghost < end;) {
            cell %= period;
            const auto next = std::ranges::upper_bound(starts, cell);
            const std::size_t cells = std::min(*next - cell, end - ghost);
            visit(static_cast<int>(next - starts.begin()) - 1, cell - *(next - 1), ghost, cells);
            cell += cells;
            ghost += cells;
        }
    }
}

} // namespace

// Both sides list the messages between two ranks in the same order, and MPI keeps it.
Exchange::Exchange(MPI_Comm communicator, std::vector<std::size_t> starts, int rank,
                   const detail::HaloShape& shape)
    : communicator_(communicator) {
    const std::size_t cells = starts.back();
    for (std::size_t& start : starts) {
        start = 2 * start + (shape.has_far_end && start == cells ? 1 : 0);
    }
    own_halves_ =
        starts[static_cast<std::size_t>(rank) + 1] - starts[static_cast<std::size_t>(rank)];
    for (int receiver = 0; receiver + 1 < std::ssize(starts); ++receiver) {
        for_each_run(starts, static_cast<std::size_t>(receiver), 2 * shape.ghost_cells,
                     [&](int owner, std::size_t first, std::size_t ghost, std::size_t size) {
                         if (receiver == rank) {
                             incoming_.push_back({owner, ghost, size});
                         }
                         if (owner == rank) {
                             outgoing_.push_back({receiver, first, size});
                         }
                     });
    }
}

void Exchange::reserve(const detail::HaloShape& shape) {
    const std::size_t bytes = shape.ghost_cells * shape.cell_bytes;
    if (bytes > std::numeric_limits<int>::max()) {
        throw std::invalid_argument(
            "the rows are too long to be sent between ranks: a halo takes " +
            std::to_string(bytes) + " bytes");
    }
    ghosts_.resize(std::max(ghosts_.size(), 2 * shape.fields * bytes));
    requests_.reserve(shape.fields * (incoming_.size() + outgoing_.size()));
}

void Exchange::start(const void* own, const detail::HaloShape& shape) {
    const std::size_t half = shape.cell_bytes / 2;
    requests_.clear();
    for (std::size_t field = 0; field < shape.fields; ++field) {
        for (const auto& [peer, first, size] : incoming_) {
            check(MPI_Irecv(&ghosts_[(4 * shape.ghost_cells * field + first) * half],
                            static_cast<int>(size * half), MPI_BYTE, peer, 0, communicator_,
                            &requests_.emplace_back()));
        }
        for (const auto& [peer, first, size] : outgoing_) {
            check(
                MPI_Isend(static_cast<const std::byte*>(own) + (own_halves_ * field + first) * half,
                          static_cast<int>(size * half), MPI_BYTE, peer, 0, communicator_,
                          &requests_.emplace_back()));
        }
    }
}

const void* Exchange::finish() {
    check(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
    return ghosts_.data();
}

} // namespace afsbp::mpi
