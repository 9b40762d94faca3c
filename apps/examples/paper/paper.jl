# The paper's relaxed upwind run.
using AFSBP
using LinearAlgebra

grid = Grid(0, 2π, 50)
u = sample(grid, x -> exp(sin(x)))
M = mass_upwind(grid)
before = dot(u, M, u)

rk = Integrator(Advection(grid, 1, :upwind), rdpk35(); cfl=0.5)
advance_to!(rk, u, 80)
println("energy change ", dot(u, M, u) - before)
