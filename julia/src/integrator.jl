"""
    Tableau(a, b)

The Butcher tableau of an explicit Runge-Kutta method, with a square matrix `a`.
"""
struct Tableau
    handle::Handle
end

function Tableau(a::AbstractMatrix{<:Real}, b::AbstractVector{<:Real})
    stages = length(b)
    size(a) == (stages, stages) || throw(DimensionMismatch("a must be $stages by $stages, to fit b"))
    by_rows, weights = Matrix{Float64}(transpose(a)), Vector{Float64}(b)
    return Tableau(Handle(:tableau, create_tableau, by_rows, weights))
end

function create_tableau(made, by_rows, weights)
    @checked tableau_create(length(weights)::Csize_t, by_rows::Ptr{Cdouble}, weights::Ptr{Cdouble},
        made::Ref{Pointer})
end

for (name, meaning) in (
    :rdpk35 => "The paper's method: five stages, third order.",
    :ssprk33 => "The strong-stability-preserving method of Shu and Osher.",
    :rk4 => "The classical method.",
)
    create = Symbol(:create_, name)
    @eval $create(made) = @checked $name(made::Ref{Pointer})
    @eval @doc $meaning $name() = Tableau(Handle(:tableau, $create))
end

"""
    Advection(grid, speed = 1, scheme = :upwind)

`u_t + speed u_x = 0`. The other scheme is `:central`.
"""
struct Advection
    grid::Grid
    speed::Float64
    scheme::Symbol

    function Advection(grid::Grid, speed::Real=1, scheme::Symbol=:upwind)
        scheme in (:upwind, :central) ||
            throw(ArgumentError("the scheme is :upwind or :central, not $(repr(scheme))"))
        return new(grid, speed, scheme)
    end
end

"An integrator's clock and statistics. They run on from one call to the next."
struct Progress
    time::Float64
    steps::Int64
    gamma::Float64
    gamma_min::Float64
    gamma_max::Float64
    retries::Int64
    fallbacks::Int64
    time_remainder::Float64
end

struct StepOptions
    cfl::Cdouble
    dt::Cdouble
    relax::Cint
    precision::Cint
    mass::Pointer
end

# The library asks this between passes.
was_interrupted(interrupt::Callback) = catching(Returns(nothing), interrupt)

"""
    Integrator(problem, tableau, T = Float64; cfl, dt, relax, mass, threads)

Advances states in place. The problem is an `Advection`, or an `Operator` for `du/dt = op u`. The
options and their defaults are those of the C++ library. `rk.dt` and `rk.progress` tell its state.
After Ctrl-C, the state and the progress stand at a whole step.
"""
struct Integrator{T<:Precision}
    grid::Grid
    handle::Handle
    interrupt::Callback
end

function Integrator(problem::Union{Advection,Operator}, tableau::Tableau,
    T::Type{<:Precision}=Float64; cfl=nothing, dt=nothing, relax::Union{Bool,Nothing}=nothing,
    mass::Union{Operator,Nothing}=nothing, threads::Integer=0)
    # In C, zero stands for the default.
    0 in (cfl, dt) && throw(ArgumentError("cfl and dt must be positive, not 0"))
    options = StepOptions(something(cfl, 0), something(dt, 0), isnothing(relax) ? 0 : relax ? 1 : 2,
        T === Float32, isnothing(mass) ? C_NULL : Base.unsafe_convert(Pointer, ready(mass.handle)))
    handle = GC.@preserve mass begin
        Handle(:integrator, create_integrator, problem, tableau, options, Execution(threads))
    end
    interrupt = Callback()
    asked = @cfunction(was_interrupted, Cint, (Ref{Callback},))
    @checked integrator_stop_when(handle::Pointer, asked::Pointer, interrupt::Ref{Callback})
    return Integrator{T}(problem.grid, handle, interrupt)
end

# Made again, it would silently have lost its clock.
function live_handle(rk::Integrator)
    is_null(rk.handle) || return rk.handle
    error("an Integrator does not outlast serialisation or precompilation; make another from its " *
          "problem and tableau, which do")
end

function create_integrator(made, problem::Advection, tableau, options, execution)
    @checked integrator_create(problem.grid.handle::Pointer, problem.speed::Cdouble,
        (problem.scheme == :central)::Cint, tableau.handle::Pointer, options::Ref{StepOptions},
        execution::Ref{Execution}, made::Ref{Pointer})
end

function create_integrator(made, op::Operator, tableau, options, execution)
    @checked integrator_create_operator(op.handle::Pointer, tableau.handle::Pointer,
        options::Ref{StepOptions}, execution::Ref{Execution}, made::Ref{Pointer})
end

function Base.getproperty(rk::Integrator, name::Symbol)
    if name === :dt
        dt = Ref{Cdouble}()
        @checked integrator_dt(live_handle(rk)::Pointer, dt::Ref{Cdouble})
        return dt[]
    elseif name === :progress
        progress = Ref{Progress}()
        @checked integrator_progress(live_handle(rk)::Pointer, progress::Ref{Progress})
        return progress[]
    end
    return getfield(rk, name)
end

Base.propertynames(::Integrator) = (:grid, :dt, :progress)

function Base.show(io::IO, rk::Integrator)
    clock = is_null(rk.handle) ? "without a clock" : "at t = $(rk.progress.time)"
    print(io, typeof(rk), " ", clock, " on ", rk.grid)
end

Base.deepcopy_internal(::Integrator, ::IdDict) = error("an Integrator cannot be copied; make another")

function advance!(call, rk::Integrator{T}, u) where {T}
    require_state(rk.grid, "u", u)
    eltype(u) === T || throw(ArgumentError("the integrator was made for $T, but u holds $(eltype(u))"))
    in_place(state -> rethrowing(() -> call(state), rk.interrupt), u)
    return rk.progress
end

"Takes `count` steps, and returns the progress."
function steps!(rk::Integrator{T}, u::AbstractVector, count::Real) where {T}
    return advance!(rk, u) do state
        @checked T integrator_steps(live_handle(rk)::Pointer, state::Ptr{T}, length(u)::Csize_t,
            count::Int64)
    end
end

"Steps until the time is exactly `t_end`, and returns the progress."
function advance_to!(rk::Integrator{T}, u::AbstractVector, t_end::Real) where {T}
    return advance!(rk, u) do state
        @checked T integrator_advance_to(live_handle(rk)::Pointer, state::Ptr{T}, length(u)::Csize_t,
            t_end::Cdouble)
    end
end
