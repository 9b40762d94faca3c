// Problems du/dt = A u for the kernels that take any stencil and any mass.
#pragma once

#include <afsbp/afsbp.hpp>

#include <optional>
#include <string>
#include <vector>

namespace afsbp::test {

struct LinearProblem {
    std::string name;
    Operator op;
    /// One in which the energy does not grow, for relaxed steps.
    std::optional<Mass> mass;

    /// With a step that keeps dt A at the size of a stable advection step.
    [[nodiscard]] StepOptions options(double cfl) const;
};

/// Plain: a random stencil for every extent to the left and to the right.
std::vector<LinearProblem> random_stencils(const Grid& grid);
/// Relaxed: random operators that conserve or dissipate, in definite and semidefinite masses.
std::vector<LinearProblem> random_energy_laws(const Grid& grid);
/// A narrow and a wide one of each of these two kinds.
std::vector<LinearProblem> typical_linear_problems(const Grid& grid);

struct AdvectionInMass {
    std::string name;
    Advection problem;
    Mass mass;
};

/// Both schemes, in both directions, in masses that are not their own.
std::vector<AdvectionInMass> advection_in_other_masses(const Grid& grid);

} // namespace afsbp::test
