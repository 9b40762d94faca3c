// Advection with an adaptive implicit method of SUNDIALS' ARKODE, and GMRES for its stages.
#include "common.hpp"

#include <afsbp/adapters/arkode.hpp>

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <cstdlib>
#include <string>

using afsbp::arkode::System;

namespace {

void check(int code) {
    if (code < 0) {
        std::fprintf(stderr, "SUNDIALS failed with code %d\n", code);
        std::exit(EXIT_FAILURE);
    }
}

// Returns ARKODE's code.
int solve(System& system, N_Vector u, double t_end, SUNContext context) {
    void* arkode = ARKStepCreate(nullptr, System::right_hand_side, 0, u, context);
    SUNLinearSolver gmres = SUNLinSol_SPGMR(u, SUN_PREC_NONE, 20, context);
    check(ARKStepSetUserData(arkode, &system));
    check(ARKStepSetLinearSolver(arkode, gmres, nullptr));
    check(ARKStepSetJacTimes(arkode, nullptr, System::jacobian_times));
    check(ARKStepSetLinear(arkode, 0));
    check(ARKStepSStolerances(arkode, 1e-9, 1e-9));
    check(ARKStepSetStopTime(arkode, t_end));
    sunrealtype t = 0;
    const int code = ARKStepEvolve(arkode, t_end, u, &t, ARK_NORMAL);
    ARKStepFree(&arkode);
    SUNLinSolFree(gmres);
    return code;
}

bool names_a_wrong_size(N_Vector u, SUNContext context) {
    System system(afsbp::Advection{{0.0, 1.0, 7}});
    const int code = solve(system, u, 1, context);
    try {
        system.rethrow();
    } catch (const std::invalid_argument& error) {
        return code < 0 && std::string(error.what()).find("7 cells") != std::string::npos;
    }
    return false;
}

} // namespace

int main() try {
    SUNContext context = nullptr;
    check(SUNContext_Create({}, &context));
    N_Vector u = N_VNew_Serial(static_cast<sunindextype>(grid.size()), context);
    afsbp::project(grid, wave, afsbp::arkode::view(u));

    const afsbp::Advection problem{grid, 1.0, afsbp::Scheme::upwind};
    System system(problem);
    check(solve(system, u, 1, context));

    const bool agrees =
        report("distance to afsbp's result",
               distance(afsbp::arkode::view(u), own_result(problem, 1e-3, 1000)), 1e-7);
    const bool refuses = names_a_wrong_size(u, context);
    N_VDestroy(u);
    SUNContext_Free(&context);
    return agrees && refuses ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
