#include "c/errors.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/version.hpp>

#include <cstdio>
#include <new>

namespace afsbp::c {
namespace {

// Of fixed size: reporting must work when memory has run out.
thread_local char last_message[1024];

afsbp_status report(afsbp_status status, const char* message) {
    std::snprintf(last_message, sizeof last_message, "%s", message);
    return status;
}

} // namespace

afsbp_status status_of_exception() noexcept {
    try {
        throw;
    } catch (const std::invalid_argument& error) {
        return report(AFSBP_INVALID_ARGUMENT, error.what());
    } catch (const StepError& error) {
        return report(AFSBP_STEP_ERROR, error.what());
    } catch (const std::bad_alloc&) {
        return report(AFSBP_OUT_OF_MEMORY, "out of memory");
    } catch (const std::exception& error) {
        return report(AFSBP_OTHER_ERROR, error.what());
    } catch (...) {
        return report(AFSBP_OTHER_ERROR, "a callback threw an exception");
    }
}

Execution execution_of(const afsbp_execution* execution) {
    if (execution == nullptr) {
        return {};
    }
    return {.threads = execution->threads,
            .isa =
                execution->isa != nullptr ? std::optional(parse_isa(execution->isa)) : std::nullopt,
            .flush_subnormals = execution->flush_subnormals != 0};
}

} // namespace afsbp::c

const char* afsbp_error_message() {
    return afsbp::c::last_message;
}

const char* afsbp_version() {
    return afsbp::version().data();
}
