// For ARKODE of SUNDIALS 6 or later, with serial, OpenMP or Pthreads vectors.
#pragma once

#include <afsbp/adapters/slopes.hpp>

#include <sundials/sundials_nvector.h>

#include <exception>
#include <span>
#include <stdexcept>
#include <utility>

namespace afsbp::arkode {

/// The values of a vector, in place.
inline std::span<sunrealtype> view(N_Vector vector) {
    const N_Vector_ID kind = N_VGetVectorID(vector);
    if (kind != SUNDIALS_NVEC_SERIAL && kind != SUNDIALS_NVEC_OPENMP &&
        kind != SUNDIALS_NVEC_PTHREADS) {
        throw std::invalid_argument("an N_Vector must be of the serial, OpenMP or Pthreads kind");
    }
    return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

/// The callbacks for an Advection, a ConservationLaw or an Operator. Give ARKODE its address as the
/// user data; it stays yours, and must outlive the solver.
class System {
public:
    template <class Problem>
    explicit System(const Problem& problem, const Execution& execution = {})
        : slopes_(problem, execution) {}

    /// An ARKRhsFn.
    static int right_hand_side(sunrealtype /*t*/, N_Vector u, N_Vector du,
                               void* user_data) noexcept {
        return guarded(user_data, [&](const detail::Slopes& slopes) {
            slopes.operator()<sunrealtype>(view(u), view(du));
        });
    }

    /// An ARKLsJacTimesVecFn, for linear problems. For others, leave ARKODE its difference
    /// quotients.
    static int jacobian_times(N_Vector v, N_Vector product, sunrealtype /*t*/, N_Vector /*u*/,
                              N_Vector /*du*/, void* user_data, N_Vector /*work*/) noexcept {
        return guarded(user_data, [&](const detail::Slopes& slopes) {
            if (!slopes.is_linear()) {
                throw std::invalid_argument("jacobian_times serves only linear problems");
            }
            slopes.operator()<sunrealtype>(view(v), view(product));
        });
    }

    /// Throws what has made a callback fail, if anything has.
    void rethrow() {
        if (failure_) {
            std::rethrow_exception(std::exchange(failure_, nullptr));
        }
    }

private:
    // A positive code would have ARKODE try a smaller step, which cannot help.
    static constexpr int unrecoverable = -1;

    template <class Action> static int guarded(void* user_data, const Action& action) noexcept {
        auto* const system = static_cast<System*>(user_data);
        if (system == nullptr) {
            return unrecoverable;
        }
        try {
            action(system->slopes_);
            return 0;
        } catch (...) {
            system->failure_ = std::current_exception();
            return unrecoverable;
        }
    }

    detail::Slopes slopes_;
    std::exception_ptr failure_;
};

} // namespace afsbp::arkode
