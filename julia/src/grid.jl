"""
    Grid(x_min, x_max, cells)

A periodic interval of equal cells. `grid.dx` is their width, and `grid.size` the length of a state.
"""
struct Grid
    x_min::Float64
    x_max::Float64
    cells::Int
    size::Int
    dx::Float64
    handle::Handle

    function Grid(x_min::Real, x_max::Real, cells::Real)
        handle = Handle(:grid, create_grid, Float64(x_min), Float64(x_max), Int64(cells))
        dx = @ccall libafsbp.afsbp_grid_dx(handle::Pointer)::Cdouble
        return new(x_min, x_max, cells, 2cells, dx, handle)
    end
end

function create_grid(made, x_min, x_max, cells)
    @checked grid_create(x_min::Cdouble, x_max::Cdouble, cells::Int64, made::Ref{Pointer})
end

Base.show(io::IO, grid::Grid) = print(io, "Grid($(grid.x_min), $(grid.x_max), $(grid.cells))")
Base.:(==)(a::Grid, b::Grid) = (a.x_min, a.x_max, a.cells) == (b.x_min, b.x_max, b.cells)
Base.hash(grid::Grid, seed::UInt) = hash((Grid, grid.x_min, grid.x_max, grid.cells), seed)

function require_state(grid::Grid, name, u)
    size(u, 1) == grid.size && return
    throw(DimensionMismatch("$name has $(size(u, 1)) rows, but a state on $grid has $(grid.size)"))
end

function evaluate(x::Ptr{Cdouble}, f::Ptr{Cdouble}, count::Csize_t, callback::Callback)
    return catching(callback) do
        map!(callback.f, unsafe_wrap(Array, f, count), unsafe_wrap(Array, x, count))
    end
end

struct QuadratureReport
    error::Cdouble
    x::Cdouble
    y::Cdouble
    magnitude::Cdouble
    converged::Cint
end

function state_from(grid::Grid, f, ::Type{T}, exact::Bool) where {T<:Precision}
    u = Vector{T}(undef, grid.size)
    callback = Callback(f)
    batch = @cfunction(evaluate, Cint, (Ptr{Cdouble}, Ptr{Cdouble}, Csize_t, Ref{Callback}))
    rethrowing(callback) do
        if exact
            @checked T project_batch(grid.handle::Pointer, batch::Pointer, callback::Ref{Callback},
                u::Ptr{T}, grid.size::Csize_t, Execution(1)::Ref{Execution})
        else
            @checked T sample_batch(grid.handle::Pointer, batch::Pointer, callback::Ref{Callback},
                u::Ptr{T}, grid.size::Csize_t, Execution(1)::Ref{Execution})
        end
    end
    return u
end

"""
    project(grid, f, T = Float64)

The state with the point values and the exact averages of `f`. It warns if the quadrature gives up.
"""
function project(grid::Grid, f, T::Type{<:Precision}=Float64)
    u = state_from(grid, f, T, true)
    report = Ref{QuadratureReport}()
    @checked last_quadrature(report::Ref{QuadratureReport})
    if report[].converged == 0
        @warn "The quadrature did not converge in the cell from x" report[].x report[].error
    end
    return u
end

"""
    sample(grid, f, T = Float64)

Like `project`, with `f` at each cell's centre in place of its average.
"""
sample(grid::Grid, f, T::Type{<:Precision}=Float64) = state_from(grid, f, T, false)

"`dx` times the sum of the averages, which both schemes conserve."
function integral(grid::Grid, u::AbstractVector{<:Real})
    require_state(grid, "u", u)
    return integral_in(precision_of(u), grid, u)
end

function integral_in(::Type{T}, grid, u) where {T}
    result = Ref{Cdouble}()
    @checked T integral(grid.handle::Pointer, as_input(T, u)::Ptr{T}, grid.size::Csize_t,
        C_NULL::Pointer, result::Ref{Cdouble})
    return result[]
end
