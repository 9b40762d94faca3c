// MPI's own errors end the job: its default handler is left in place.
#include "mpi/mpi_process_group.hpp"

#include "support/console.hpp"
#include "support/signals.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace afsbp::cli {
namespace {

// A multiple of a cell in either precision.
constexpr std::size_t piece_bytes = 1 << 20;

std::string broadcast_from(int from, std::string text) {
    std::uint64_t size = text.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, from, MPI_COMM_WORLD);
    text.resize(size);
    MPI_Bcast(text.data(), static_cast<int>(size), MPI_CHAR, from, MPI_COMM_WORLD);
    return text;
}

int signal_of(const std::exception_ptr& failure) {
    try {
        std::rethrow_exception(failure);
    } catch (const Interrupted& error) {
        return error.signal;
    } catch (...) {
        return 0;
    }
}

// The first failure of any rank. An interruption keeps its signal, which sets the exit code.
std::exception_ptr shared_failure(const std::exception_ptr& own) {
    std::exception_ptr first = mpi::first_failure(MPI_COMM_WORLD, own);
    if (!first) {
        return nullptr;
    }
    int signal = signal_of(first);
    MPI_Allreduce(MPI_IN_PLACE, &signal, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (signal == 0 || first == own) {
        return first;
    }
    try {
        std::rethrow_exception(first);
    } catch (const std::exception& error) {
        return std::make_exception_ptr(Interrupted(error.what(), signal, false));
    }
}

} // namespace

MpiProcessGroup::MpiProcessGroup(int& argc, char**& argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    MPI_Comm here = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &here);
    MPI_Comm_size(here, &ranks_here_);
    cpus_ = share_cpus(here);
    MPI_Comm_free(&here);
}

MpiProcessGroup::~MpiProcessGroup() {
    decomposition_.reset();
    // A launcher ends the job at the first rank that exits with an error, printed or not.
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
}

void MpiProcessGroup::propagate_failure(const std::exception_ptr& failure) {
    if (!failure_) {
        failure_ = shared_failure(failure);
    }
    if (failure_) {
        std::rethrow_exception(failure_);
    }
}

void MpiProcessGroup::all_reduce(Reduction how, std::span<double> values) {
    propagate_failure();
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                  how == Reduction::sum ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
}

std::string MpiProcessGroup::broadcast(std::string text) {
    propagate_failure();
    return broadcast_from(0, std::move(text));
}

Subdomain MpiProcessGroup::decompose(const Grid& grid) {
    propagate_failure();
    return decomposition_.emplace(MPI_COMM_WORLD, grid).subdomain();
}

template <Real T>
Integrator<T> MpiProcessGroup::distributed_integrator(const IntegratorArguments& given) {
    propagate_failure();
    if (cpus_.bound_together) {
        warn("OpenMP binds the threads of several ranks to the same CPUs, and leaves others idle: "
             "have the launcher give each rank its own, or set OMP_PROC_BIND=false");
    }
    return std::visit(
        [&](const auto& problem) {
            return mpi::Integrator<T>(decomposition_.value(), problem, given.tableau, given.options,
                                      given.execution);
        },
        given.problem);
}

Integrator<double> MpiProcessGroup::integrator(const IntegratorArguments& given, double /*type*/) {
    return distributed_integrator<double>(given);
}

Integrator<float> MpiProcessGroup::integrator(const IntegratorArguments& given, float /*type*/) {
    return distributed_integrator<float>(given);
}

double MpiProcessGroup::energy(const Norm& norm, Values u, const Execution& execution) {
    propagate_failure();
    const auto total = [&](const auto& own, auto values) {
        return mpi::energy(decomposition_.value(), own, values, execution);
    };
    return std::visit(total, norm, u);
}

// Each rank ends with an empty piece.
void MpiProcessGroup::stream_to_root(std::span<const std::byte> own, const ByteVisitor& visit) {
    std::vector<std::byte> piece(is_root() ? piece_bytes : 0);
    propagate_failure();
    if (!is_root()) {
        for (std::size_t size = 1; size > 0; own = own.subspan(size)) {
            size = std::min(own.size(), piece_bytes);
            MPI_Ssend(own.data(), static_cast<int>(size), MPI_BYTE, 0, 0, MPI_COMM_WORLD);
        }
        return;
    }
    // After a failure the rest is still received, or the senders would wait for ever.
    std::exception_ptr failure;
    const auto try_visit = [&](std::span<const std::byte> bytes) {
        try {
            if (!failure) {
                visit(bytes);
            }
        } catch (...) {
            failure = std::current_exception();
        }
    };
    try_visit(own);
    for (int sender = 1; sender < ranks_;) {
        MPI_Status status;
        MPI_Recv(piece.data(), piece_bytes, MPI_BYTE, sender, 0, MPI_COMM_WORLD, &status);
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        try_visit({piece.data(), static_cast<std::size_t>(size)});
        sender += size == 0 ? 1 : 0;
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}

} // namespace afsbp::cli
