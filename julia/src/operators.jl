"""
    Operator(grid, point_row, average_row, scale = 1)

A derivative, a mass, or `scale` times a stencil with nine taps in each row, of which the fifth is on
the diagonal. It stands in for a matrix in `*`, `mul!`, `'`, `dot` and `sparse`.
"""
struct Operator
    grid::Grid
    name::String
    is_mass::Bool
    handle::Handle
end

function Operator(grid::Grid, point_row, average_row, scale::Real=1)
    point, average = (collect(Float64, row) for row in (point_row, average_row))
    length(point) == length(average) == 9 || throw(DimensionMismatch("each row needs nine taps"))
    handle = Handle(:operator, create_stencil, grid, point, average, Float64(scale))
    return Operator(grid, "stencil", false, handle)
end

function create_stencil(made, grid, point, average, scale)
    @checked operator_create(grid.handle::Pointer, point::Ptr{Cdouble}, average::Ptr{Cdouble},
        scale::Cdouble, made::Ref{Pointer})
end

for (name, meaning) in (
    :derivative_central => "D, which is skew in `mass_diagonal`.",
    :derivative_minus => "D-, the upwind derivative for a positive speed.",
    :derivative_plus => "D+, the upwind derivative for a negative speed.",
    :dissipation => "`mass_upwind` times D+ - D-, which is negative semidefinite.",
    :mass_diagonal => "The mass of the central scheme.",
    :mass_upwind => "The semidefinite mass of the upwind scheme.",
    :mass_upwind_definite => "`mass_upwind` with a weight for the mean. It is not sparse.",
)
    create = Symbol(:create_, name)
    @eval $create(made, grid) = @checked $name(grid.handle::Pointer, made::Ref{Pointer})
    @eval @doc $meaning function $name(grid::Grid)
        handle = Handle(:operator, $create, grid)
        return Operator(grid, $(string(name)), $(startswith(string(name), "mass")), handle)
    end
end

"The local, definite mass of the upwind scheme. Only the sign of the speed counts."
function mass_radau(grid::Grid, speed::Real=1)
    handle = Handle(:operator, create_mass_radau, grid, Float64(speed))
    return Operator(grid, "mass_radau", true, handle)
end

function create_mass_radau(made, grid, speed)
    @checked mass_radau(grid.handle::Pointer, speed::Cdouble, made::Ref{Pointer})
end

"A member of the paper's family of masses with up to nine diagonals."
function mass_banded(grid::Grid; m_v=0, m_p=0, m_vv=0, m_vvp=0, m_vvv=0)
    handle = Handle(:operator, create_mass_banded, grid, Float64.((m_v, m_p, m_vv, m_vvp, m_vvv))...)
    return Operator(grid, "mass_banded", true, handle)
end

function create_mass_banded(made, grid, m_v, m_p, m_vv, m_vvp, m_vvv)
    @checked mass_banded(grid.handle::Pointer, m_v::Cdouble, m_p::Cdouble, m_vv::Cdouble,
        m_vvp::Cdouble, m_vvv::Cdouble, made::Ref{Pointer})
end

Base.show(io::IO, op::Operator) = print(io, op.name, " on ", op.grid)
Base.size(op::Operator) = (op.grid.size, op.grid.size)
Base.size(op::Operator, dimension::Integer) = dimension <= 2 ? size(op)[dimension] : 1
Base.eltype(::Type{Operator}) = Float64
Base.broadcastable(op::Operator) = Ref(op)

function Base.transpose(op::Operator)
    op.is_mass && return op
    handle = Handle(:operator, create_transpose, op)
    return Operator(op.grid, endswith(op.name, "'") ? chop(op.name) : op.name * "'", false, handle)
end

create_transpose(made, op) = @checked transpose(op.handle::Pointer, made::Ref{Pointer})

Base.adjoint(op::Operator) = transpose(op)

function LinearAlgebra.mul!(out::AbstractVecOrMat{T}, op::Operator, u::AbstractVecOrMat{<:Real},
    alpha::Real=true, beta::Real=false) where {T<:Precision}
    require_state(op.grid, "u", u)
    require_state(op.grid, "out", out)
    if size(out, 2) != size(u, 2)
        throw(DimensionMismatch("u has $(size(u, 2)) columns, but out has $(size(out, 2))"))
    end
    # As for a matrix, a factor of zero cancels even a NaN.
    iszero(alpha) && return iszero(beta) ? fill!(out, 0) : rmul!(out, T(beta))
    input = as_input(T, u)
    return in_place(out) do target
        if u isa AbstractVector
            @checked T apply(op.handle::Pointer, input::Ptr{T}, target::Ptr{T}, length(u)::Csize_t,
                alpha::Cdouble, beta::Cdouble, C_NULL::Pointer)
        else
            # To C, the columns are the rows.
            shape = Csize_t[size(u, 2), size(u, 1)]
            @checked T apply_along(op.handle::Pointer, 1::Csize_t, shape::Ptr{Csize_t}, 2::Csize_t,
                input::Ptr{T}, target::Ptr{T}, length(u)::Csize_t, alpha::Cdouble, beta::Cdouble,
                C_NULL::Pointer)
        end
    end
end

Base.:*(op::Operator, u::AbstractVecOrMat{<:Real}) = mul!(Array{precision_of(u)}(undef, size(u)), op, u)
Base.:*(op::Operator, u::AbstractVecOrMat{<:Complex}) = complex.(op * real(u), op * imag(u))
Base.:*(u::LinearAlgebra.AdjOrTransAbsVec{<:Real}, op::Operator) = (op' * parent(u))'

"For a mass this sums differences in double, which keeps the digits that `dot(u, M * v)` loses."
function LinearAlgebra.dot(u::AbstractVector{<:Real}, op::Operator, v::AbstractVector{<:Real})
    require_state(op.grid, "u", u)
    require_state(op.grid, "v", v)
    return op.is_mass ? inner_in(precision_of(u, v), op, u, v) : Float64(dot(u, op * v))
end

function inner_in(::Type{T}, mass, u, v) where {T}
    result = Ref{Cdouble}()
    @checked T inner(mass.handle::Pointer, as_input(T, u)::Ptr{T}, as_input(T, v)::Ptr{T},
        length(u)::Csize_t, C_NULL::Pointer, result::Ref{Cdouble})
    return result[]
end

"`dot(u, mass, u)`"
energy(mass::Operator, u::AbstractVector{<:Real}) = dot(u, mass, u)

function SparseArrays.sparse(op::Operator)
    room = 9 * op.grid.size
    rows, columns = Vector{Int}(undef, room), Vector{Int}(undef, room)
    values = Vector{Float64}(undef, room)
    count = Ref{Csize_t}()
    @checked triplets(op.handle::Pointer, rows::Ptr{Int}, columns::Ptr{Int}, values::Ptr{Cdouble},
        room::Csize_t, count::Ref{Csize_t})
    used = 1:Int(count[])
    return sparse(rows[used] .+ 1, columns[used] .+ 1, values[used], size(op)...)
end

Base.Matrix(op::Operator) = op * Matrix{Float64}(LinearAlgebra.I, size(op))
