// The other processes that share a state. The steppers see only this, and mpi/ implements it.
#pragma once

#include "operators/law_kernel.hpp"
#include "runtime/complaint.hpp"
#include "runtime/scaled_sums.hpp"

#include <afsbp/subdomain.hpp>

#include <cstdint>

namespace afsbp::detail {

// Of two steps' numbers, where 0 is none.
constexpr int earlier_failure(int a, int b) {
    return a == 0 || (b != 0 && b < a) ? b : a;
}

// All that threads and processes tell each other after a pass, so that one reduction carries it.
struct Reduction {
    bool threw = false;
    bool stop = false;
    // Whether `digest`, of what the processes were asked to do, is not the same on all.
    bool differ = false;
    std::uint64_t digest = 0;
    // The first of the pass's steps that left the state not finite, or 0.
    int failed_step = 0;
    double speed = 0;
    long double sum = 0;
    // Last, because only its sums in use are sent.
    ScaledSums gram;

    void add(const Reduction& other) {
        threw = threw || other.threw;
        stop = stop || other.stop;
        differ = differ || other.differ || digest != other.digest;
        failed_step = earlier_failure(failed_step, other.failed_step);
        speed = faster(speed, other.speed);
        sum += other.sum;
        gram.add(other.gram);
    }
};

// All calls that are not const are collective.
class Communicator {
public:
    virtual ~Communicator() = default;

    [[nodiscard]] virtual const Subdomain& subdomain() const = 0;
    [[nodiscard]] virtual std::size_t most_cells() const = 0;
    // `execution` as far as threads may run beside the messages. Throws if it asks for more.
    [[nodiscard]] virtual Execution permit(const Execution& execution) const = 0;

    // Allocates for exchanges of this width. It sends nothing.
    virtual void prepare(std::size_t ghost_cells) = 0;
    // The cells within `ghost_cells` of either end must stay as they are until finish_exchange,
    // which returns the left ghosts followed by the right ones.
    virtual void start_exchange(std::size_t ghost_cells, const void* own,
                                std::size_t cell_bytes) = 0;
    virtual const void* finish_exchange() = 0;

    virtual void allreduce(Reduction& reduction) = 0;
    // That of the lowest rank which has one.
    virtual Complaint first_complaint(const Complaint& own) = 0;
};

} // namespace afsbp::detail
