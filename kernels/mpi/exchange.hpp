#pragma once

#include "mpi/handles.hpp"

#include <cstddef>
#include <vector>

namespace afsbp::mpi {

// The messages that bring every rank its ghost cells of one width. Ghosts come from as many ranks
// as own them, and on a small grid go round it more than once.
class Exchange {
public:
    // Rank r owns the cells from starts[r] to before starts[r + 1].
    Exchange(MPI_Comm communicator, const std::vector<std::size_t>& starts, int rank,
             std::size_t ghost_cells);

    // Makes room for cells of this size.
    void reserve(std::size_t cell_bytes);
    void start(const void* own, std::size_t cell_bytes);
    // Returns the left ghosts followed by the right ones.
    const void* finish();

private:
    struct Message {
        int peer;
        std::size_t first; // among the sender's own cells, or the receiver's ghosts
        std::size_t cells;
    };

    MPI_Comm communicator_;
    std::size_t ghost_cells_;
    std::vector<Message> incoming_;
    std::vector<Message> outgoing_;
    std::vector<MPI_Request> requests_;
    std::vector<std::byte> ghosts_;
};

} // namespace afsbp::mpi
