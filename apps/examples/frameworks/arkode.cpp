// Advection with an adaptive implicit method of SUNDIALS' ARKODE, and GMRES for its stages.
#include "common.hpp"

#include <afsbp/adapters/arkode.hpp>

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <sundials/sundials_config.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <cstdio>
#include <cstdlib>
#include <string>

using afsbp::arkode::System;

namespace {

// SUNDIALS 7.1 has renamed these, and deprecates the old names.
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
constexpr auto ARKodeSetUserData = ARKStepSetUserData;
constexpr auto ARKodeSetLinearSolver = ARKStepSetLinearSolver;
constexpr auto ARKodeSetJacTimes = ARKStepSetJacTimes;
constexpr auto ARKodeSetLinear = ARKStepSetLinear;
constexpr auto ARKodeSStolerances = ARKStepSStolerances;
constexpr auto ARKodeSetStopTime = ARKStepSetStopTime;
constexpr auto ARKodeEvolve = ARKStepEvolve;
constexpr auto ARKodeFree = ARKStepFree;
#endif

// In an MPI build of SUNDIALS 7 this is MPI_COMM_NULL, which is not zero.
#if SUNDIALS_VERSION_MAJOR >= 7
const SUNComm no_communicator = SUN_COMM_NULL;
#else
void* const no_communicator = nullptr;
#endif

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
    check(ARKodeSetUserData(arkode, &system));
    check(ARKodeSetLinearSolver(arkode, gmres, nullptr));
    check(ARKodeSetJacTimes(arkode, nullptr, System::jacobian_times));
    check(ARKodeSetLinear(arkode, 0));
    check(ARKodeSStolerances(arkode, 1e-9, 1e-9));
    check(ARKodeSetStopTime(arkode, t_end));
    sunrealtype t = 0;
    const int code = ARKodeEvolve(arkode, t_end, u, &t, ARK_NORMAL);
    ARKodeFree(&arkode);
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
    check(SUNContext_Create(no_communicator, &context));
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
