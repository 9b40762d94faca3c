# Usage: julia.jl FIGURES.md
# Times the Julia package beside SparseArrays, by turns and on one thread, and appends that row.
using AFSBP
using LinearAlgebra
using Printf
using SparseArrays

median(values) = sort(values)[(end+1)÷2]
seconds(call) = @elapsed foreach(_ -> call(), 1:250)

function speed(cells)
    grid = Grid(0, 2π, cells)
    D, u = derivative_minus(grid), rand(grid.size)
    # Row by row, as the transpose of a transpose, its products are at their fastest.
    A = transpose(sparse(D'))
    out, other = similar(u), similar(u)
    ours, theirs = () -> mul!(out, D, u), () -> mul!(other, A, u)
    ours() ≈ theirs() || error("the two disagree")
    median([seconds(theirs) / seconds(ours) for _ in 0:15][2:end])
end

ENV["OMP_NUM_THREADS"] == "1" || error("set OMP_NUM_THREADS=1")
open(ARGS[1], "a") do io
    @printf(io, "| `mul!(du, D, u)` from Julia on 4,096 cells | SparseArrays | %.2g |\n", speed(4096))
end
