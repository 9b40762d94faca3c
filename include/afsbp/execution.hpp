#pragma once

#include <afsbp/export.h>

#include <optional>
#include <string_view>
#include <vector>

namespace afsbp {

/// An instruction set that the kernels are compiled for. `avx2` includes FMA.
enum class Isa { sse2, avx2, avx512, neon };

/// How a call runs. On one instruction set, every thread count gives the same bits.
struct Execution {
    /// An OpenMP runtime that cannot start its threads ends the process, so more are refused.
    static constexpr int max_threads = 4096;

    /// 0 takes OMP_NUM_THREADS, or else all CPUs within a container's quota. A job too small to
    /// gain runs on the calling thread alone. With 1 the library makes no OpenMP call, so it works
    /// after fork().
    int threads = 0;
    /// Unset takes AFSBP_ISA, read once, or else the widest that the CPU has.
    std::optional<Isa> isa{};
    /// Treat subnormal numbers as zero during the call: some CPUs are very slow on them.
    bool flush_subnormals = false;
};

/// `execution` with its defaults filled in. Throws if this CPU cannot run it.
[[nodiscard]] AFSBP_API Execution resolve(const Execution& execution = {});

/// What a container, a batch system or the environment allows this process.
struct ResourceLimits {
    /// The quotas of its Linux control groups, or infinity. `cpus` may be a fraction.
    double cpus;
    double memory_bytes;
    /// Whether OMP_NUM_THREADS holds a count, which then overrides `cpus` as the default.
    bool threads_are_set;
};

/// Reads them anew at each call.
[[nodiscard]] AFSBP_API ResourceLimits resource_limits();

/// The instruction sets that this CPU runs and the library was built for, narrowest first.
[[nodiscard]] AFSBP_API std::vector<Isa> available_isas();

[[nodiscard]] AFSBP_API std::string_view isa_name(Isa isa) noexcept;

/// The inverse of isa_name. Throws for any other text.
[[nodiscard]] AFSBP_API Isa parse_isa(std::string_view name);

} // namespace afsbp
