#pragma once

#include <afsbp/mpi.hpp>

#include <span>
#include <vector>

namespace afsbp::test {

inline std::size_t own_rank() {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return static_cast<std::size_t>(rank);
}

inline std::size_t rank_count() {
    int size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return static_cast<std::size_t>(size);
}

inline bool is_last_rank() {
    return own_rank() + 1 == rank_count();
}

/// The even split, and one in which ranks own no cell or one by turns, and the last all the rest.
inline std::vector<mpi::Decomposition> splits(const Grid& grid) {
    const std::size_t cells = is_last_rank() ? grid.cells() - own_rank() / 2 : own_rank() % 2;
    return {{MPI_COMM_WORLD, grid}, {MPI_COMM_WORLD, grid, cells}};
}

/// A state of an odd size has open ends.
template <class T>
std::vector<T> own_part(const std::vector<T>& whole, const mpi::Decomposition& ranks) {
    const Subdomain& cells = ranks.subdomain();
    const Submesh own({cells.grid(), whole.size() % 2 == 1 ? Ends::open : Ends::periodic},
                      cells.first(), cells.cells());
    const auto part = std::span(whole).subspan(2 * own.first(), own.size());
    return {part.begin(), part.end()};
}

} // namespace afsbp::test
