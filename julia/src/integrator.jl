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
    return Tableau(Handle(:tableau) do made
        @checked tableau_create(stages::Csize_t, by_rows::Ptr{Cdouble}, weights::Ptr{Cdouble},
            made::Ref{Pointer})
    end)
end

"The paper's method: five stages, third order."
rdpk35() = Tableau(Handle(made -> @checked(rdpk35(made::Ref{Pointer})), :tableau))
"The strong-stability-preserving method of Shu and Osher."
ssprk33() = Tableau(Handle(made -> @checked(ssprk33(made::Ref{Pointer})), :tableau))
"The classical method."
rk4() = Tableau(Handle(made -> @checked(rk4(made::Ref{Pointer})), :tableau))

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

"""
    Integrator(problem, tableau, T = Float64; cfl, dt, relax, mass, threads)

Advances states in place. The problem is an `Advection`, or an `Operator` for `du/dt = op u`. The
options and their defaults are those of the C++ library. `rk.dt` and `rk.progress` tell its state.
"""
struct Integrator{T<:Precision}
    grid::Grid
    handle::Handle
end

function Integrator(problem::Union{Advection,Operator}, tableau::Tableau,
    T::Type{<:Precision}=Float64; cfl=nothing, dt=nothing, relax::Union{Bool,Nothing}=nothing,
    mass::Union{Operator,Nothing}=nothing, threads::Integer=0)
    # In C, zero stands for the default.
    0 in (cfl, dt) && throw(ArgumentError("cfl and dt must be positive, not 0"))
    options = StepOptions(something(cfl, 0), something(dt, 0), isnothing(relax) ? 0 : relax ? 1 : 2,
        T === Float32, isnothing(mass) ? C_NULL : mass.handle.pointer)
    handle = GC.@preserve mass Handle(:integrator) do made
        create(problem, tableau, options, Execution(threads), made)
    end
    return Integrator{T}(problem.grid, handle)
end

function create(problem::Advection, tableau, options, execution, made)
    @checked integrator_create(problem.grid.handle::Pointer, problem.speed::Cdouble,
        (problem.scheme == :central)::Cint, tableau.handle::Pointer, options::Ref{StepOptions},
        execution::Ref{Execution}, made::Ref{Pointer})
end

function create(op::Operator, tableau, options, execution, made)
    @checked integrator_create_operator(op.handle::Pointer, tableau.handle::Pointer,
        options::Ref{StepOptions}, execution::Ref{Execution}, made::Ref{Pointer})
end

function Base.getproperty(rk::Integrator, name::Symbol)
    if name === :dt
        dt = Ref{Cdouble}()
        @checked integrator_dt(rk.handle::Pointer, dt::Ref{Cdouble})
        return dt[]
    elseif name === :progress
        progress = Ref{Progress}()
        @checked integrator_progress(rk.handle::Pointer, progress::Ref{Progress})
        return progress[]
    end
    return getfield(rk, name)
end

Base.propertynames(::Integrator) = (:grid, :dt, :progress)
Base.show(io::IO, rk::Integrator) = print(io, typeof(rk), " at t = ", rk.progress.time, " on ", rk.grid)
Base.deepcopy_internal(::Integrator, ::IdDict) = error("an Integrator cannot be copied; make another")

function advance!(call, rk::Integrator{T}, u) where {T}
    require_state(rk.grid, "u", u)
    eltype(u) === T || throw(ArgumentError("the integrator was made for $T, but u holds $(eltype(u))"))
    in_place(call, u)
    return rk.progress
end

"Takes `count` steps, and returns the progress."
function steps!(rk::Integrator{T}, u::AbstractVector, count::Real) where {T}
    return advance!(rk, u) do state
        @checked T integrator_steps(rk.handle::Pointer, state::Ptr{T}, length(u)::Csize_t, count::Int64)
    end
end

"Steps until the time is exactly `t_end`, and returns the progress."
function advance_to!(rk::Integrator{T}, u::AbstractVector, t_end::Real) where {T}
    return advance!(rk, u) do state
        @checked T integrator_advance_to(rk.handle::Pointer, state::Ptr{T}, length(u)::Csize_t,
            t_end::Cdouble)
    end
end
