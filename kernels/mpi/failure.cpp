// Carries an exception from one rank to all, as plain data.
#include "mpi/handles.hpp"

#include <afsbp/mpi.hpp>

#include <exception>
#include <limits>
#include <new>
#include <stdexcept>
#include <string_view>

namespace afsbp::mpi {
namespace {

// Of fixed size: it must get through when memory has run out.
struct SerialisedException {
    enum class Kind { relaxation, invalid_argument, out_of_memory, other };

    Kind kind = Kind::other;
    char message[4096] = {};

    void store(const std::exception_ptr& failure) {
        const auto keep = [&](Kind its_kind, std::string_view text) {
            kind = its_kind;
            text.copy(message, sizeof message - 1);
        };
        try {
            std::rethrow_exception(failure);
        } catch (const RelaxationError& error) {
            keep(Kind::relaxation, error.what());
        } catch (const std::invalid_argument& error) {
            keep(Kind::invalid_argument, error.what());
        } catch (const std::bad_alloc&) {
            keep(Kind::out_of_memory, "");
        } catch (const std::exception& error) {
            keep(Kind::other, error.what());
        } catch (...) {
            keep(Kind::other, "another rank threw an exception of unknown type");
        }
    }

    [[nodiscard]] std::exception_ptr exception() const {
        switch (kind) {
        case Kind::relaxation:
            return std::make_exception_ptr(RelaxationError(message));
        case Kind::invalid_argument:
            return std::make_exception_ptr(std::invalid_argument(message));
        case Kind::out_of_memory:
            return std::make_exception_ptr(std::bad_alloc());
        default:
            return std::make_exception_ptr(std::runtime_error(message));
        }
    }
};

} // namespace

std::exception_ptr first_failure(MPI_Comm communicator, const std::exception_ptr& own) {
    require_usable(communicator);
    constexpr int none = std::numeric_limits<int>::max();
    const int rank = ask(MPI_Comm_rank, communicator);
    int first = own ? rank : none;
    check(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator));
    if (first == none) {
        return nullptr;
    }
    SerialisedException copy;
    if (rank == first) {
        copy.store(own);
    }
    check(MPI_Bcast(&copy, sizeof copy, MPI_BYTE, first, communicator));
    return rank == first ? own : copy.exception();
}

} // namespace afsbp::mpi
