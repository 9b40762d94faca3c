// What every call of the C API goes through: no exception passes, and no null pointer is followed.
#pragma once

#include "runtime/checks.hpp"

#include <afsbp/afsbp.h>
#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>

#include <span>

namespace afsbp::c {

// Keeps the message of the exception being handled.
afsbp_status status_of_exception() noexcept;

template <class Action> afsbp_status guarded(const Action& action) noexcept {
    try {
        action();
        return AFSBP_OK;
    } catch (...) {
        return status_of_exception();
    }
}

template <class T> T& at(const char* name, T* pointer) {
    if (pointer == nullptr) {
        detail::reject(name, " is a null pointer");
    }
    return *pointer;
}

template <class T> std::span<T> values(const char* name, T* first, std::size_t size) {
    return {size > 0 ? &at(name, first) : first, size};
}

template <class Result, class Compute>
afsbp_status result(Result* to, const Compute& compute) noexcept {
    return guarded([&] {
        Result& place = at("the result", to);
        place = compute();
    });
}

// A handle that could not be made is null, so that cleaning up needs no care.
template <class Handle, class Make> afsbp_status create(Handle** to, const Make& make) noexcept {
    if (to != nullptr) {
        *to = nullptr;
    }
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): result() handles it
    return result(to, [&] { return new Handle{make()}; });
}

inline int choice(const char* name, int value, int last) {
    if (value < 0 || value > last) {
        detail::reject(name, " must be from 0 to ", last, ", not ", value);
    }
    return value;
}

inline Scheme scheme_of(int scheme) {
    return choice("scheme", scheme, AFSBP_CENTRAL) == AFSBP_CENTRAL ? Scheme::central
                                                                    : Scheme::upwind;
}

Execution execution_of(const afsbp_execution* execution);

} // namespace afsbp::c
