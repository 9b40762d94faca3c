# Finding the shared library, and calling it.

const Precision = Union{Float64,Float32}

const OLDEST_LIBRARY = pkgversion(@__MODULE__)

# Empty if there is none, so that a package which only depends on this one still loads.
libafsbp::String = ""

function __init__()
    names = haskey(ENV, "AFSBP_LIBRARY") ? [ENV["AFSBP_LIBRARY"]] : ["libafsbp.so.0.3", "libafsbp"]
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
    version >= OLDEST_LIBRARY ||
        error("$libafsbp is afsbp $version, but this package needs $OLDEST_LIBRARY or later")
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
    # From Julia 1.12 on, other threads can collect garbage during the call.
    options = VERSION >= v"1.12" ? (:(gc_safe = true),) : ()
    return esc(:(check(@ccall($(options...), libafsbp.$name($(call.args[2:end]...))::Cint))))
end

macro checked(T, call)
    single = Expr(:call, Symbol(call.args[1], :_float), call.args[2:end]...)
    return esc(:($T === Float32 ? @checked($single) : @checked($call)))
end

const Pointer = Ptr{Cvoid}

# Owns an object of the C API, which `create(made, arguments...)` writes into a reference. A C call
# keeps the handle that it is given alive.
#
# Serialisation and precompilation leave a null pointer, and the next use makes the object again. So
# `create` has a name, by which it is stored, and nobody else holds a mutable argument.
mutable struct Handle
    @atomic pointer::Pointer
    const kind::Symbol
    const create::Function
    const arguments::Tuple

    function Handle(kind::Symbol, create::Function, arguments...)
        return ready(new(C_NULL, kind, create, arguments))
    end
end

is_null(handle::Handle) = (@atomic handle.pointer) == C_NULL

ready(handle::Handle) = is_null(handle) ? make!(handle) : handle

@noinline function make!(handle::Handle)
    require_library()
    destroy = Libdl.dlsym(Libdl.dlopen(libafsbp), Symbol(:afsbp_, handle.kind, :_destroy))
    made = Ref{Pointer}(C_NULL)
    handle.create(made, handle.arguments...)
    free(_) = @ccall $destroy(made[]::Pointer)::Cvoid
    # Another thread may have been first.
    is_first = (@atomicreplace handle.pointer C_NULL => made[]).success
    is_first ? finalizer(free, handle) : free(handle)
    return handle
end

Base.cconvert(::Type{Pointer}, handle::Handle) = ready(handle)
Base.unsafe_convert(::Type{Pointer}, handle::Handle) = @atomic handle.pointer
# A second owner would free the object twice.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

# No exception may pass through the library. So one from a callback waits here, and Ctrl-C is let
# through only within `catching`.
mutable struct Callback
    const f::Any
    thrown::Any
end

Callback(f=nothing) = Callback(f, nothing)

# Within a callback: its status, which is not 0 if the library is to stop.
function catching(work, callback::Callback)::Cint
    try
        reenable_sigint(work)
        return 0
    catch thrown
        callback.thrown = thrown
        return 1
    end
end

# Around a call that calls back: throws what the callback has caught.
function rethrowing(call, callback::Callback)
    callback.thrown = nothing
    try
        disable_sigint(call)
    catch
        isnothing(callback.thrown) && rethrow()
    end
    isnothing(callback.thrown) || throw(callback.thrown)
    return
end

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
