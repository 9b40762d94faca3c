"""
Matrix-free summation-by-parts kernels for the Active Flux method, over the C API of afsbp.

A state on a grid of `n` cells is a vector of `2n` values: `u[1:2:end]` are the point values at the
cells' left edges, and `u[2:2:end]` their averages.
"""
module AFSBP

using Libdl: Libdl
using LinearAlgebra: LinearAlgebra, dot, mul!, rmul!
using SparseArrays: SparseArrays, sparse

export Grid, project, sample, integral
export Operator, derivative_central, derivative_minus, derivative_plus, dissipation
export mass_diagonal, mass_upwind, mass_upwind_definite, mass_radau, mass_banded, energy
export Advection, Tableau, rdpk35, ssprk33, rk4, Integrator, StepError, steps!, advance_to!

include("library.jl")
include("grid.jl")
include("operators.jl")
include("integrator.jl")

end
