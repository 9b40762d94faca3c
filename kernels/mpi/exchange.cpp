#include "mpi/exchange.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>

namespace afsbp::mpi {
namespace {

// Calls visit(owner, first of its cells, first of the ghosts, cells) for the runs of a rank's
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
Exchange::Exchange(MPI_Comm communicator, const std::vector<std::size_t>& starts, int rank,
                   std::size_t ghost_cells)
    : communicator_(communicator), ghost_cells_(ghost_cells) {
    for (int receiver = 0; receiver + 1 < std::ssize(starts); ++receiver) {
        for_each_run(starts, static_cast<std::size_t>(receiver), ghost_cells,
                     [&](int owner, std::size_t first, std::size_t ghost, std::size_t cells) {
                         if (receiver == rank) {
                             incoming_.push_back({owner, ghost, cells});
                         }
                         if (owner == rank) {
                             outgoing_.push_back({receiver, first, cells});
                         }
                     });
    }
    requests_.resize(incoming_.size() + outgoing_.size());
}

void Exchange::reserve(std::size_t cell_bytes) {
    if (ghost_cells_ * cell_bytes > std::numeric_limits<int>::max()) {
        throw std::invalid_argument(
            "the rows are too long to be sent between ranks: a halo takes " +
            std::to_string(ghost_cells_ * cell_bytes) + " bytes");
    }
    ghosts_.resize(std::max(ghosts_.size(), 2 * ghost_cells_ * cell_bytes));
}

void Exchange::start(const void* own, std::size_t cell_bytes) {
    MPI_Request* request = requests_.data();
    for (const auto& [peer, first, cells] : incoming_) {
        check(MPI_Irecv(&ghosts_[first * cell_bytes], static_cast<int>(cells * cell_bytes),
                        MPI_BYTE, peer, 0, communicator_, request++));
    }
    for (const auto& [peer, first, cells] : outgoing_) {
        check(MPI_Isend(static_cast<const std::byte*>(own) + first * cell_bytes,
                        static_cast<int>(cells * cell_bytes), MPI_BYTE, peer, 0, communicator_,
                        request++));
    }
}

const void* Exchange::finish() {
    check(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
    return ghosts_.data();
}

} // namespace afsbp::mpi
