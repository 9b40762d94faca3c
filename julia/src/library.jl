# Finding the shared library, and calling it.

const Precision = Union{Float64,Float32}

# Empty if there is none, so that a package which only depends on this one still loads.
libafsbp::String = ""

function __init__()
    names = haskey(ENV, "AFSBP_LIBRARY") ? [ENV["AFSBP_LIBRARY"]] : ["libafsbp.so.0.2", "libafsbp"]
    global libafsbp = Libdl.find_library(names)
end

function require_library()
    if isempty(libafsbp)
        place = haskey(ENV, "AFSBP_LIBRARY") ? "AFSBP_LIBRARY, $(repr(ENV["AFSBP_LIBRARY"]))" :
                "the system's library path"
        error("libafsbp.so could not be loaded from $place. In a checkout of afsbp, run `make " *
              "package`; then install the .deb in build/packages, or set AFSBP_LIBRARY to " *
              "build/kernels/libafsbp.so. Start Julia again afterwards.")
    end
    version = VersionNumber(unsafe_string(@ccall libafsbp.afsbp_version()::Cstring))
    version >= v"0.2" || error("$libafsbp is afsbp $version, but this package needs 0.2 or later")
end

"A step that could not be taken. The integrator's progress stands at the step before it."
struct StepError <: Exception
    message::String
end

Base.showerror(io::IO, error::StepError) = print(io, "StepError: ", error.message)

function check(status::Cint)
    status == 0 && return
    message = unsafe_string(@ccall libafsbp.afsbp_error_message()::Cstring)
    throw(status == 1 ? ArgumentError(message) :
          status == 2 ? StepError(message) :
          status == 3 ? OutOfMemoryError() : ErrorException(message))
end

# `@checked name(argument::Type, ...)` calls afsbp_name, and throws if that fails. With a type
# before the call, it calls afsbp_name_float for Float32.
macro checked(call)
    name = Symbol(:afsbp_, call.args[1])
    return esc(:(check(@ccall libafsbp.$name($(call.args[2:end]...))::Cint)))
end

macro checked(T, call)
    single = Expr(:call, Symbol(call.args[1], :_float), call.args[2:end]...)
    return esc(:($T === Float32 ? @checked($single) : @checked($call)))
end

const Pointer = Ptr{Cvoid}

# Owns an object of the C API. A C call keeps the handle that it is given alive.
mutable struct Handle
    pointer::Pointer

    # `create` writes the pointer into a reference.
    function Handle(create, kind::Symbol)
        require_library()
        destroy = Libdl.dlsym(Libdl.dlopen(libafsbp), Symbol(:afsbp_, kind, :_destroy))
        made = Ref{Pointer}(C_NULL)
        create(made)
        return finalizer(handle -> @ccall($destroy(handle.pointer::Pointer)::Cvoid), new(made[]))
    end
end

Base.unsafe_convert(::Type{Pointer}, handle::Handle) = handle.pointer
# A second owner would free the object twice.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

struct Execution
    threads::Cint
    isa::Ptr{Cchar}
    flush_subnormals::Cint
end

Execution(threads::Integer) = Execution(threads, C_NULL, 0)

is_contiguous(u) = u isa StridedArray && strides(u) == cumprod((1, Base.front(size(u))...))

# The array itself if the library can read it as it is, and else a copy.
as_input(::Type{T}, u) where {T} = eltype(u) === T && is_contiguous(u) ? u : Array{T}(u)

precision_of(arrays...) = all(u -> eltype(u) === Float32, arrays) ? Float32 : Float64

# Calls `write` on `out`, or on a copy that then takes its place.
function in_place(write, out::AbstractArray{T}) where {T<:Precision}
    target = as_input(T, out)
    try
        write(target)
    finally
        target === out || copyto!(out, target)
    end
    return out
end
