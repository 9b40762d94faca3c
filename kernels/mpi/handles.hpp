#pragma once

#include <mpi.h>

#include <stdexcept>
#include <string>

namespace afsbp::mpi {

// Only a host that has replaced MPI's fatal error handler gets here with an error.
inline void check(int code) {
    if (code != MPI_SUCCESS) {
        char text[MPI_MAX_ERROR_STRING];
        int length = 0;
        MPI_Error_string(code, text, &length);
        throw std::runtime_error("MPI failed: " +
                                 std::string(text, static_cast<std::size_t>(length)));
    }
}

inline bool is_running() {
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    return started != 0 && finished == 0;
}

inline int ask(int (*query)(MPI_Comm, int*), MPI_Comm communicator) {
    int answer = 0;
    check(query(communicator, &answer));
    return answer;
}

inline void require_usable(MPI_Comm communicator) {
    if (!is_running()) {
        throw std::invalid_argument("MPI is not running: call MPI_Init_thread first");
    }
    if (communicator == MPI_COMM_NULL || ask(MPI_Comm_test_inter, communicator) != 0) {
        throw std::invalid_argument("the communicator is null or an intercommunicator");
    }
}

// A handle that make(&handle) creates. It may outlive MPI_Finalize, as locals of main do.
template <class Handle, int (*Free)(Handle*)> class Owned {
public:
    template <class Make> explicit Owned(const Make& make) { check(make(&handle_)); }
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;
    ~Owned() {
        if (is_running()) {
            Free(&handle_);
        }
    }

    [[nodiscard]] Handle get() const { return handle_; }

private:
    Handle handle_{};
};

} // namespace afsbp::mpi
