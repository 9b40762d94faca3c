// What every call of the C API goes through: no exception passes, and no null pointer is followed.
#pragma once

#include "runtime/checks.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/afsbp.h>
#include <afsbp/operators.hpp>
#include <afsbp/transport.hpp>

#include <span>

// NOLINTBEGIN(readability-identifier-naming): the C API's names
struct afsbp_grid {
    afsbp::Grid value;
};

struct afsbp_operator {
    afsbp::Operator value;
};

struct afsbp_transport {
    afsbp::Transport value;
};

struct afsbp_advection_2d {
    afsbp::Advection2D value;
};
// NOLINTEND(readability-identifier-naming)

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

inline const Grid& grid_of(const afsbp_grid* grid) {
    return at("the grid", grid).value;
}

inline const Operator& operator_of(const afsbp_operator* op) {
    return at("the operator", op).value;
}

inline Mass mass_of(const afsbp_operator* mass) {
    return Mass(at("the mass", mass).value);
}

inline const Transport& transport_of(const afsbp_transport* problem) {
    return at("the problem", problem).value;
}

inline const Advection2D& advection_2d_of(const afsbp_advection_2d* problem) {
    return at("the problem", problem).value;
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
