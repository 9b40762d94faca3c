# Usage: julia.jl FILE.md [--check]
# Times the Julia package beside SparseArrays, by turns. Both run on one thread.
using AFSBP
using LinearAlgebra
using Printf
using SparseArrays

median(values) = sort(values)[(end+1)÷2]
seconds(call, repeats) = @elapsed(foreach(_ -> call(), 1:repeats)) / repeats

function row(io, name, cells, ours, theirs, rounds)
    ours() ≈ theirs() || error("the two disagree on $name")
    repeats = cld(10^6, cells)
    times = [(seconds(ours, repeats), seconds(theirs, repeats)) for _ in 0:rounds][2:end]
    @printf(io, "| `%s` | %d | %.2f | %.2f | %.1f |\n", name, cells, 1e9median(first.(times)) / cells,
        1e9median(last.(times)) / cells, median(last.(times) ./ first.(times)))
end

function table(io, sizes, rounds)
    println(io, "| call | cells | ns a cell | with SparseArrays | speed-up |\n|---|---|---|---|---|")
    for cells in sizes
        grid = Grid(0, 2π, cells)
        D, M, u = derivative_minus(grid), mass_upwind(grid), rand(grid.size)
        # Row by row, as the transpose of a transpose, its products are at their fastest.
        A, B = transpose(sparse(D')), sparse(M)
        out, other = similar(u), similar(u)
        row(io, "mul!(du, D, u)", cells, () -> mul!(out, D, u), () -> mul!(other, A, u), rounds)
        row(io, "dot(u, M, u)", cells, () -> dot(u, M, u), () -> dot(u, B, u), rounds)
    end
end

ENV["OMP_NUM_THREADS"] == "1" || error("set OMP_NUM_THREADS=1")
open(io -> "--check" in ARGS ? table(io, (50,), 1) : table(io, (50, 2^12, 2^22), 9), ARGS[1], "w")
