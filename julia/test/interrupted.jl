# Run by runtests.jl, on several threads. It never ends if a run holds up the collector or Ctrl-C.
using AFSBP
using Test

Base.exit_on_sigint(false)
press_ctrl_c() = @ccall kill(getpid()::Cint, Base.SIGINT::Cint)::Cint

# The main thread stays in `run`, so another one takes this task.
function collect_and_interrupt(run, u)
    before = copy(u)
    Threads.@spawn begin
        while u == before
            GC.safepoint()
        end
        GC.gc(false)
        press_ctrl_c()
    end
    run()
end

grid = Grid(0, 1, 5000)
for run in ((rk, u) -> steps!(rk, u, 1e15), (rk, u) -> advance_to!(rk, u, 1e9))
    rk, unbroken = (Integrator(Advection(grid), rk4(); relax=false) for _ in 1:2)
    u, expected = (sample(grid, x -> sinpi(2x)) for _ in 1:2)
    @test_throws InterruptException collect_and_interrupt(() -> run(rk, u), u)
    steps!(unbroken, expected, steps!(rk, u, 3).steps)
    @test u == expected
end

@test_throws InterruptException project(grid, x -> (press_ctrl_c(); while true GC.safepoint() end))
@test integral(grid, project(grid, x -> 2)) ≈ 2
