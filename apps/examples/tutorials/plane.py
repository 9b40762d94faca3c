"""A bump goes round the periodic square, and comes back to where it started."""

import matplotlib.pyplot as plt
import numpy as np

import afsbp

side = afsbp.Grid(0, 1, 64)
grid = afsbp.Grid2D(side, side)
problem = afsbp.Advection2D(grid, (1, 0.5), "upwind")


def bump(x: afsbp.State, y: afsbp.State) -> afsbp.State:
    return np.exp(-200 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))


u = afsbp.project(grid, bump, vectorized=True)
start = u.copy()
times, energies = [0.0], [afsbp.energy(problem, u)]


def record(now: afsbp.Progress) -> None:
    times.append(now.time)
    energies.append(afsbp.energy(problem, u))


afsbp.Integrator(problem, "rdpk35", cfl=0.5).advance_to(u, 2.0, record)
print(f"energy kept: {energies[-1] / energies[0]:.3f}")
print(f"error: {afsbp.error_l2(grid, u, bump, vectorized=True):.1e}")

figure, (left, middle, right) = plt.subplots(1, 3, figsize=(11, 3), layout="constrained")
left.plot(times, energies)
left.set(xlabel="t", title="energy")
for axes, values, title in ((middle, u, "u at t = 2"), (right, u - start, "its error")):
    figure.colorbar(axes.imshow(values[1::2, 1::2], origin="lower", extent=(0, 1, 0, 1)))
    axes.set(xlabel="x", ylabel="y", title=title)
figure.savefig("plane.png")
