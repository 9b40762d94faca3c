using AFSBP
using LinearAlgebra
using Serialization
using SparseArrays
using Test

const CONSTRUCTORS = (derivative_central, derivative_minus, derivative_plus, dissipation,
    mass_diagonal, mass_upwind, mass_radau, grid -> mass_banded(grid; m_v=1, m_p=0.4, m_vv=0.1),
    grid -> Operator(grid, 1:9, 9:-1:1, 0.5))

noise(T, sizes...) = reshape(T.(sin.((1:prod(sizes)) .^ 2)), sizes)

# rdpk35 with relaxation, on nothing but mul! and dot. Returns the number of steps.
function relaxed_run!(u, D, M, dt, t_end)
    a = ([], [0.2300298624518076223899], [0.1028611905146702103234, 0.3021434166948288809034],
        [0.06278872625842051480759, 0.02943294456929174595618, 0.8025606185416310937583],
        [0.04771557885141218372690, 0.03637030463243373413097, 0.2032119150384688901039,
            0.4362158943603440930655])
    b = [0.1147935971023541171734, 0.08933442853113315592708, 0.4355871025008616992484,
        0.2473576188201451146730, 0.1129272530455059129782]
    k = [similar(u) for _ in b]
    t, steps = 0.0, 0
    while t < t_end
        h = min(dt, t_end - t)
        gain = 0.0
        for i in eachindex(b)
            increment = sum((a[i][j] * k[j] for j in 1:i-1); init=zero(u))
            mul!(k[i], D, u + increment, -h, 0)
            gain += 2b[i] * dot(increment, M, k[i])
        end
        d = sum(b .* k)
        gamma = gain / dot(d, M, d)
        u .+= gamma .* d
        t = h < dt ? t_end : t + gamma * h
        steps += 1
    end
    return steps
end

@testset "AFSBP" begin
    @testset "D- has the hand values" begin
        @test derivative_minus(Grid(0, 4, 4)) * [1, 2, 4, 7, 11, 16, 22, 29] ==
              [-126, 3, 6, 7, 10, 11, 14, -21]
    end

    @testset "operators stand in for their matrices in $T" for T in (Float64, Float32)
        for make in CONSTRUCTORS, cells in (1, 3, 70)
            op = make(Grid(-1, 2, cells))
            A, n = sparse(op), 2cells
            u, v, U = noise(T, n), reverse(noise(T, n)), noise(T, n, 5)
            agree(x, y) = maximum(abs, x .- y) <= 64eps(T) * (1 + opnorm(A, Inf)) * n
            @test size(op) == size(A) == (size(op, 1), size(op, 2))
            @test op * u isa Vector{T} && agree(op * u, A * u)
            @test op * U isa Matrix{T} && agree(op * U, A * U)
            @test agree(op' * u, A' * u) && agree(u' * op, u' * A) && agree(Matrix(op), A)
            @test agree(mul!(fill(T(NaN), n), op, u), A * u)
            @test agree(mul!(copy(v), op, u, 2, -3), 2A * u - 3v)
            @test mul!(copy(v), op, fill(T(NaN), n), 0, 2) == 2v
            @test iszero(mul!(fill(T(NaN), n, 5), op, U ./ 0, false, false))
            @test agree(dot(u, op, v), dot(u, A, v))
            @test agree(op * complex.(u, v), A * complex.(u, v))
            strided = zeros(T, 2, n)
            mul!(view(strided, 2, :), op, view(u, n:-1:1))
            @test agree(strided[2, :], A * v) && iszero(strided[1, :])
        end
    end

    @testset "products make no copy in $T" for T in (Float64, Float32)
        grid = Grid(0, 1, 1e5)
        D, M, U = derivative_minus(grid), mass_upwind(grid), noise(T, grid.size, 2)
        products(out, u) = (mul!(out, D, u); mul!(out, D, u, 2, 1); dot(u, M, out))
        for (out, u) in ((U[:, 1], U[:, 2]), (view(U, :, 1), view(U, :, 2)))
            products(out, u)
            @test @allocated(products(out, u)) < 1000
        end
    end

    # From the code of Barsukow, Klingenberg, Lechner, Nordström, Ortleb and Ranocha,
    # doi:10.5281/zenodo.15861045.
    @testset "the $scheme run has the authors' values" for (scheme, D, M, final, first) in (
        (:central, derivative_central, mass_diagonal, 14.323056878100509, 0.3729616988978139),
        (:upwind, derivative_minus, mass_upwind, 0.006459096576205643, 0.3678917168876465),
    )
        grid = Grid(0, 2π, 50)
        u = sample(grid, x -> exp(-sin(x)))
        fused = copy(u)
        @test relaxed_run!(u, D(grid), M(grid), grid.dx / 2, 80) == 1274
        progress = advance_to!(Integrator(Advection(grid, 1, scheme), rdpk35()), fused, 80)
        @test (progress.steps, progress.time) == (1274, 80)
        for state in (u, fused)
            @test energy(M(grid), state) ≈ final rtol = 1e-11
            @test state[1] ≈ first rtol = 1e-10
        end
    end

    @testset "the integrator takes its options" begin
        grid = Grid(0, 1, 20)
        u = project(grid, x -> 1 + sinpi(2x), Float32)
        expected = u - 0.01f0 * (derivative_plus(grid) * -u)
        euler = Integrator(Advection(grid, -1), Tableau(zeros(1, 1), [1]), Float32; dt=0.01, relax=false)
        @test steps!(euler, u, 1).time == euler.dt == 0.01
        @test u ≈ expected
        @test integral(grid, u) ≈ 1 rtol = 1e-6

        heun = Integrator(Advection(grid), Tableau([0 0; 1 0], [0.5, 0.5]); cfl=0.1, mass=mass_radau(grid))
        @test steps!(heun, Float64.(u), 2).gamma != 1
        decay = Integrator(Operator(grid, -(1:9 .== 5), -(1:9 .== 5)), rk4(); dt=0.01, threads=1)
        v = ones(grid.size)
        advance_to!(decay, v, 1)
        @test v ≈ fill(exp(-1), grid.size)
    end

    @testset "errors become exceptions" begin
        grid = Grid(0, 1, 4)
        D, u = derivative_minus(grid), ones(8)
        @test_throws "not -3" Grid(0, 1, -3)
        @test_throws DimensionMismatch D * ones(7)
        @test_throws DimensionMismatch mul!(ones(8, 2), D, u)
        @test_throws "overlaps" mul!(u, D, u)
        @test_throws ArgumentError sparse(mass_upwind_definite(grid))
        @test_throws ArgumentError Integrator(Advection(grid), rk4(); cfl=0)
        @test_throws ArgumentError Advection(grid, 1, :downwind)
        @test_throws "made for Float64" steps!(Integrator(Advection(grid), rk4()), ones(Float32, 8), 1)
        @test_throws StepError steps!(Integrator(Advection(grid), ssprk33()), fill(NaN, 8), 1)
        @test_throws DomainError project(grid, x -> sqrt(x - 0.5))
        @test_logs (:warn, r"quadrature") project(grid, x -> sin(1e9 * x^2))
    end

    @testset "values outlast serialisation, and an integrator says that it does not" begin
        stored(value) = deserialize(IOBuffer(sprint(serialize, value)))
        grid, u = Grid(-1, 2, 5), noise(Float64, 10)
        @test sample(stored(grid), sin) == sample(grid, sin)
        for make in (CONSTRUCTORS..., mass_upwind_definite), op in (make(grid), make(grid)')
            @test stored(op) * u == op * u
        end
        for tableau in (rk4(), Tableau([0 0; 1 0], [0.5, 0.5]))
            parts = (Advection(grid), tableau, mass_radau(grid))
            gamma(problem, method, mass) = steps!(Integrator(problem, method; cfl=0.1, mass), copy(u), 2).gamma
            @test gamma(stored(parts)...) == gamma(parts...)
        end
        rk = stored(Integrator(Advection(grid), rk4()))
        @test_throws "does not outlast" steps!(rk, u, 1)
        @test occursin("without a clock", repr(rk))
    end

    @testset "constants outlast precompilation" begin
        folder = mktempdir()
        write(joinpath(folder, "Constants.jl"),
            "module Constants; using AFSBP; const D = derivative_minus(Grid(0, 4, 4)); end")
        program = "push!(LOAD_PATH, ARGS[1]); using Constants; print(Constants.D * (1:8))"
        expected = string(derivative_minus(Grid(0, 4, 4)) * (1:8))
        @test read(`$(Base.julia_cmd()) -e $program $folder`, String) == expected
    end

    @testset "a run lets another thread collect garbage, and stops at Ctrl-C" begin
        program = `$(Base.julia_cmd()) --threads=2 $(joinpath(@__DIR__, "interrupted.jl"))`
        process = run(pipeline(program; stdout, stderr); wait=false)
        watchdog = Timer(_ -> kill(process, Base.SIGKILL), 300)
        @test success(process)
        close(watchdog)
    end

    @testset "without the library it says how to get one" begin
        program = `$(Base.julia_cmd()) -e "using AFSBP; Grid(0, 1, 1)"`
        message = IOBuffer()
        @test !success(pipeline(addenv(program, "AFSBP_LIBRARY" => "/nowhere.so"); stderr=message))
        @test all(occursin(String(take!(message))), ("/nowhere.so", "make package"))
    end
end
