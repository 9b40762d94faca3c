#include "runtime/dispatch.hpp"

#include "runtime/checks.hpp"
#include "runtime/team.hpp"

#include <array>
#include <cstdlib>

namespace afsbp {
namespace {

using detail::KernelSet;
using detail::reject;

// In the order of Isa.
constexpr std::array<std::string_view, 4> names{"sse2", "avx2", "avx512", "neon"};
static_assert(names.size() == detail::isa_count);
using KernelSets = std::array<const KernelSet*, names.size()>;

// The compiler's checks also ask whether the operating system saves the wide registers, which
// xsimd's did not before version 13.1.
#ifdef __x86_64__
[[maybe_unused]] bool cpu_has_avx2() {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}

[[maybe_unused]] bool cpu_has_avx512() {
    return cpu_has_avx2() && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
#endif

// Null for what the build has left out, or this CPU cannot run.
KernelSets detect() {
    KernelSets sets{};
#ifdef AFSBP_HAS_SSE2
    sets[0] = &detail::sse2_kernels;
#endif
#ifdef AFSBP_HAS_AVX2
    sets[1] = cpu_has_avx2() ? &detail::avx2_kernels : nullptr;
#endif
#ifdef AFSBP_HAS_AVX512
    sets[2] = cpu_has_avx512() ? &detail::avx512_kernels : nullptr;
#endif
#ifdef AFSBP_HAS_NEON
    sets[3] = &detail::neon_kernels;
#endif
    return sets;
}

const KernelSet* find_kernels(Isa isa) {
    static const KernelSets sets = detect();
    const auto index = static_cast<std::size_t>(isa);
    return index < sets.size() ? sets[index] : nullptr;
}

std::string available_names() {
    std::string list;
    for (const Isa isa : available_isas()) {
        list.append(list.empty() ? "" : ", ").append(isa_name(isa));
    }
    return list;
}

Isa isa_from_environment() {
    const char* const name = std::getenv("AFSBP_ISA");
    if (name == nullptr || *name == '\0') {
        return available_isas().back();
    }
    for (const Isa isa : available_isas()) {
        if (isa_name(isa) == name) {
            return isa;
        }
    }
    reject("AFSBP_ISA is '", name, "', but this CPU and build have ", available_names());
}

Isa chosen_isa(const Execution& execution) {
    if (!execution.isa) {
        static const Isa default_isa = isa_from_environment();
        return default_isa;
    }
    if (find_kernels(*execution.isa) == nullptr) {
        reject("cannot run ", isa_name(*execution.isa), "; this CPU and build have ",
               available_names());
    }
    return *execution.isa;
}

} // namespace

const KernelSet& detail::choose_kernel_set(const Execution& execution) {
    const std::size_t index =
        execution.isa ? static_cast<std::size_t>(*execution.isa) : names.size();
    const KernelSet* const set = find_kernels(chosen_isa(execution));
    chosen_kernel_sets[index].store(set, std::memory_order_relaxed);
    return *set;
}

Execution resolve(const Execution& execution) {
    Execution resolved = execution;
    resolved.threads = detail::thread_limit(execution);
    resolved.isa = chosen_isa(execution);
    return resolved;
}

std::vector<Isa> available_isas() {
    std::vector<Isa> isas;
    for (std::size_t index = 0; index < names.size(); ++index) {
        if (const auto isa = static_cast<Isa>(index); find_kernels(isa) != nullptr) {
            isas.push_back(isa);
        }
    }
    if (isas.empty()) {
        reject("this CPU runs none of the instruction sets in the build's AFSBP_ISAS");
    }
    return isas;
}

std::string_view isa_name(Isa isa) noexcept {
    const auto index = static_cast<std::size_t>(isa);
    return index < names.size() ? names[index] : "unknown";
}

Isa parse_isa(std::string_view name) {
    for (std::size_t index = 0; index < names.size(); ++index) {
        if (names[index] == name) {
            return static_cast<Isa>(index);
        }
    }
    reject("unknown instruction set '", name, "'; this CPU and build have ", available_names());
}

} // namespace afsbp
