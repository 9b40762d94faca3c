// For PETSc 3.18 or later with real scalars, on any number of ranks.
#pragma once

#include <afsbp/operators.hpp>
#include <afsbp/subdomain.hpp>

#include <petscmat.h>

#include <exception>
#include <limits>
#include <memory>
#include <new>
#include <string>

namespace afsbp::petsc {
namespace detail {

inline constexpr PetscInt ghost_values = Stencil::reach;

struct Shell {
    Operator op;
    Operator transposed;
    Execution execution;
    VecScatter scatter = nullptr;
    Vec ghosts = nullptr;
};

inline PetscErrorCode find_ghosts(Mat matrix, Shell& shell) {
    PetscFunctionBeginUser;
    PetscInt begin = 0;
    PetscInt end = 0;
    PetscCall(MatGetOwnershipRange(matrix, &begin, &end));
    const auto size = static_cast<PetscInt64>(shell.op.grid().size());
    PetscInt places[2 * ghost_values];
    for (PetscInt i = 0; i < ghost_values; ++i) {
        places[i] = static_cast<PetscInt>((begin + 2 * size - ghost_values + i) % size);
        places[ghost_values + i] = static_cast<PetscInt>((PetscInt64{end} + i) % size);
    }
    Vec whole = nullptr;
    IS indices = nullptr;
    PetscCall(MatCreateVecs(matrix, &whole, nullptr));
    PetscCall(
        ISCreateGeneral(PETSC_COMM_SELF, 2 * ghost_values, places, PETSC_COPY_VALUES, &indices));
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, 2 * ghost_values, &shell.ghosts));
    PetscCall(VecScatterCreate(whole, indices, shell.ghosts, nullptr, &shell.scatter));
    PetscCall(ISDestroy(&indices));
    PetscCall(VecDestroy(&whole));
    PetscFunctionReturn(PetscErrorCode{});
}

// Returns the cause of a failure, or nothing.
inline std::string try_apply(const Operator& op, const Ghosted<PetscScalar>& u,
                             std::span<PetscScalar> out, const Execution& execution) {
    try {
        if (u.own.size() == op.grid().size()) {
            apply(op, u.own, out, 1, 0, execution);
        } else {
            apply(op, u, out, 1, 0, execution);
        }
        return {};
    } catch (const std::exception& error) {
        return error.what();
    }
}

template <Operator Shell::*Which> PetscErrorCode multiply(Mat matrix, Vec x, Vec y) {
    PetscFunctionBeginUser;
    Shell* shell = nullptr;
    PetscCall(MatShellGetContext(matrix, &shell));
    PetscCall(VecScatterBegin(shell->scatter, x, shell->ghosts, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(shell->scatter, x, shell->ghosts, INSERT_VALUES, SCATTER_FORWARD));

    PetscInt count = 0;
    const PetscScalar* own = nullptr;
    const PetscScalar* ghosts = nullptr;
    PetscScalar* out = nullptr;
    PetscCall(VecGetLocalSize(x, &count));
    PetscCall(VecGetArrayRead(x, &own));
    PetscCall(VecGetArrayRead(shell->ghosts, &ghosts));
    PetscCall(VecGetArrayWrite(y, &out));
    const auto size = static_cast<std::size_t>(count);
    const std::string failure = try_apply(
        shell->*Which, {{ghosts, ghost_values}, {own, size}, {ghosts + ghost_values, ghost_values}},
        {out, size}, shell->execution);
    PetscCall(VecRestoreArrayWrite(y, &out));
    PetscCall(VecRestoreArrayRead(shell->ghosts, &ghosts));
    PetscCall(VecRestoreArrayRead(x, &own));
    PetscCheck(failure.empty(), PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", failure.c_str());
    PetscFunctionReturn(PetscErrorCode{});
}

// Implicit steppers clear a duplicate of the Jacobian. Assembling makes a shell forget its shifts.
inline PetscErrorCode clear(Mat matrix) {
    PetscFunctionBeginUser;
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatScale(matrix, 0));
    PetscFunctionReturn(PetscErrorCode{});
}

// From 3.23 on, PETSc passes the address of the context's pointer.
template <class Context> PetscErrorCode destroy(Context* context) {
    PetscFunctionBeginUser;
    void* const address = context;
    const std::unique_ptr<Shell> shell(PETSC_VERSION_GE(3, 23, 0) ? *static_cast<Shell**>(address)
                                                                  : static_cast<Shell*>(address));
    PetscCall(VecScatterDestroy(&shell->scatter));
    PetscCall(VecDestroy(&shell->ghosts));
    PetscFunctionReturn(PetscErrorCode{});
}

// The type that stands for any function differs between versions too.
template <class AnyFunction, class Function>
PetscErrorCode set_operation(PetscErrorCode (*set)(Mat, MatOperation, AnyFunction*), Mat matrix,
                             MatOperation operation, Function* function) {
    return set(matrix, operation,
               reinterpret_cast<AnyFunction*>(reinterpret_cast<void (*)()>(function)));
}

} // namespace detail

/// Collective. Makes a MATSHELL with MatMult and MatMultTranspose, which owns a copy of `op` and is
/// yours to MatDestroy. This rank has the rows of `local_cells` cells, or with PETSC_DECIDE of an
/// even share.
inline PetscErrorCode create_shell(MPI_Comm communicator, const Operator& op, PetscInt local_cells,
                                   Mat* matrix, const Execution& execution = {}) {
    PetscFunctionBeginUser;
    PetscCheck(op.grid().size() <= static_cast<std::size_t>(std::numeric_limits<PetscInt>::max()),
               communicator, PETSC_ERR_SUP, "a grid of %zu cells needs a PETSc with 64-bit indices",
               op.grid().cells());
    auto cells = static_cast<PetscInt>(op.grid().cells());
    PetscCall(PetscSplitOwnership(communicator, &local_cells, &cells));
    PetscCall(MatCreateShell(communicator, 2 * local_cells, 2 * local_cells, 2 * cells, 2 * cells,
                             nullptr, matrix));
    auto* const shell = new (std::nothrow) detail::Shell{op, transpose(op), execution};
    PetscCheck(shell != nullptr, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    PetscCall(MatShellSetContext(*matrix, shell));
    PetscCall(MatShellSetContextDestroy(*matrix, detail::destroy));
    PetscCall(
        detail::set_operation(MatShellSetOperation, *matrix, MATOP_ZERO_ENTRIES, detail::clear));
    PetscCall(detail::set_operation(MatShellSetOperation, *matrix, MATOP_MULT,
                                    detail::multiply<&detail::Shell::op>));
    PetscCall(detail::set_operation(MatShellSetOperation, *matrix, MATOP_MULT_TRANSPOSE,
                                    detail::multiply<&detail::Shell::transposed>));
    PetscCall(detail::find_ghosts(*matrix, *shell));
    PetscFunctionReturn(PetscErrorCode{});
}

} // namespace afsbp::petsc
