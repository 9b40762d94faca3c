#pragma once

#include "domain/communicator.hpp"

#include <mpi.h>

#include <memory>
#include <optional>

namespace afsbp::mpi {

// The library's view of an MPI communicator. Without `cells`, they get nearly equal parts.
std::shared_ptr<detail::Communicator> connect_ranks(MPI_Comm communicator, const Grid& grid,
                                                    std::optional<std::size_t> cells);

} // namespace afsbp::mpi
