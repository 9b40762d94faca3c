"""The paper's relaxed upwind run."""

import math

import afsbp

grid = afsbp.Grid(0, 2 * math.pi, 50)
u = afsbp.sample(grid, lambda x: math.exp(math.sin(x)))
mass = afsbp.mass_upwind(grid)
before = afsbp.energy(mass, u)

rk = afsbp.Integrator(afsbp.Advection(grid, 1.0, "upwind"), afsbp.rdpk35(), cfl=0.5)
rk.advance_to(u, 80.0)
print(f"energy change {afsbp.energy(mass, u) - before:.9e}")
