// Advection with PETSc's TS on any number of ranks: the classical method, and Crank-Nicolson.
#include "common.hpp"

#include <afsbp/adapters/petsc.hpp>

#include <petscts.h>

#include <algorithm>

namespace {

constexpr double dt = 1e-3;
constexpr int steps = 500;

// Gives each rank its part of a whole state.
PetscErrorCode fill(Vec vector, std::span<const double> state) {
    PetscFunctionBeginUser;
    PetscInt begin = 0;
    PetscInt end = 0;
    PetscScalar* values = nullptr;
    PetscCall(VecGetOwnershipRange(vector, &begin, &end));
    PetscCall(VecGetArrayWrite(vector, &values));
    std::copy(state.begin() + begin, state.begin() + end, values);
    PetscCall(VecRestoreArrayWrite(vector, &values));
    PetscFunctionReturn(PetscErrorCode{});
}

// Uses the vector up.
PetscErrorCode compare(const char* name, Vec vector, std::span<const double> state, double bound) {
    PetscFunctionBeginUser;
    Vec expected = nullptr;
    PetscReal error = 0;
    PetscCall(VecDuplicate(vector, &expected));
    PetscCall(fill(expected, state));
    PetscCall(VecAXPY(vector, -1, expected));
    PetscCall(VecNorm(vector, NORM_2, &error));
    PetscCall(VecDestroy(&expected));
    PetscCheck(report(name, std::sqrt(grid.dx()) * error, bound), PETSC_COMM_WORLD, PETSC_ERR_PLIB,
               "the results differ");
    PetscFunctionReturn(PetscErrorCode{});
}

PetscErrorCode solve(const afsbp::Advection& problem, TSType method, double bound) {
    PetscFunctionBeginUser;
    Mat a = nullptr;
    Vec u = nullptr;
    TS ts = nullptr;
    PetscCall(afsbp::petsc::create_shell(PETSC_COMM_WORLD, jacobian(problem), PETSC_DECIDE, &a));
    PetscCall(MatCreateVecs(a, &u, nullptr));
    PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
    PetscCall(TSSetProblemType(ts, TS_LINEAR));
    PetscCall(TSSetRHSFunction(ts, nullptr, TSComputeRHSFunctionLinear, nullptr));
    PetscCall(TSSetRHSJacobian(ts, a, a, TSComputeRHSJacobianConstant, nullptr));

    PetscCall(TSSetType(ts, method));
    PetscCall(TSSetTimeStep(ts, dt));
    PetscCall(TSSetMaxSteps(ts, steps));
    PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
    PetscCall(TSSetFromOptions(ts));
    PetscCall(fill(u, afsbp::project(grid, wave)));
    PetscCall(TSSolve(ts, u));
    PetscCall(compare(method, u, own_result(problem, dt, steps), bound));
    PetscCall(TSDestroy(&ts));
    PetscCall(VecDestroy(&u));
    PetscCall(MatDestroy(&a));
    PetscFunctionReturn(PetscErrorCode{});
}

PetscErrorCode multiply_by_transpose() {
    PetscFunctionBeginUser;
    const afsbp::Operator plus = afsbp::derivative_plus(grid);
    const afsbp::Vector<double> state = afsbp::project(grid, wave);
    afsbp::Vector<double> expected(grid.size());
    afsbp::apply(transpose(plus), state, expected);

    Mat a = nullptr;
    Vec u = nullptr;
    Vec product = nullptr;
    PetscCall(afsbp::petsc::create_shell(PETSC_COMM_WORLD, plus, PETSC_DECIDE, &a));
    PetscCall(MatCreateVecs(a, &product, &u));
    PetscCall(fill(u, state));
    PetscCall(MatMultTranspose(a, u, product));
    PetscCall(compare("transpose", product, expected, 0));
    PetscCall(VecDestroy(&product));
    PetscCall(VecDestroy(&u));
    PetscCall(MatDestroy(&a));
    PetscFunctionReturn(PetscErrorCode{});
}

} // namespace

int main(int argc, char** argv) {
    PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
    PetscCall(PetscOptionsInsertString(
        nullptr, "-ts_rk_type 4 -ts_adapt_type none -ksp_rtol 1e-12 -pc_type none"));
    const afsbp::Advection problem{grid, 1.0, afsbp::Scheme::upwind};
    PetscCall(solve(problem, TSRK, 1e-12));
    PetscCall(solve(problem, TSCN, dt * dt)); // of second order
    PetscCall(multiply_by_transpose());
    PetscCall(PetscFinalize());
}
