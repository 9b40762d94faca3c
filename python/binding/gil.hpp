// nanobind's guards, but for one thing: a daemon thread that asks for the GIL while Python shuts
// down is ended by unwinding, which would abort the process here. It waits for the end instead.
#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

namespace afsbp::python {

template <class Action> auto unless_shutting_down(const Action& action) {
    try {
        return action();
    } catch (abi::__forced_unwind&) {
        for (;;) {
            pause();
        }
    }
}

class ReleasedGil {
public:
    ReleasedGil() : thread_(PyEval_SaveThread()) {}
    ReleasedGil(const ReleasedGil&) = delete;
    ReleasedGil& operator=(const ReleasedGil&) = delete;
    ~ReleasedGil() {
        unless_shutting_down([this] { PyEval_RestoreThread(thread_); });
    }

private:
    PyThreadState* thread_;
};

template <class Action> auto with_gil(const Action& action) {
    struct Held {
        PyGILState_STATE state;
        ~Held() { PyGILState_Release(state); }
    };
    const Held held{unless_shutting_down(PyGILState_Ensure)};
    return unless_shutting_down(action);
}

} // namespace afsbp::python
