#pragma once

#include "domain/communicator.hpp"
#include "mpi/handles.hpp"

#include <cstddef>
#include <vector>

namespace afsbp::mpi {

// The messages that bring every rank its ghost cells of one width. Ghosts come from as many ranks
// as own them, and on a small grid go round it more than once.
class Exchange {
public:
    // Rank r owns the cells from starts[r] to before starts[r + 1].
    Exchange(MPI_Comm communicator, std::vector<std::size_t> starts, int rank,
             const detail::HaloShape& shape);

    // These take shapes that differ from the first in the fields and the size of a cell.
    void reserve(const detail::HaloShape& shape);
    void start(const void* own, const detail::HaloShape& shape);
    // Returns for each field the left ghosts followed by the right ones.
    const void* finish();

private:
    // In halves of a cell.
    struct Message {
        int peer;
        std::size_t first; // among the sender's own values, or the receiver's ghosts
        std::size_t size;
    };

    MPI_Comm communicator_;
    std::size_t own_halves_;
    std::vector<Message> incoming_;
    std::vector<Message> outgoing_;
    std::vector<MPI_Request> requests_; // with room for the most fields
    std::vector<std::byte> ghosts_;
};

} // namespace afsbp::mpi
