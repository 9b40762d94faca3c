// The choice of threads and instruction set.
#include "runtime/control_groups.hpp"
#include "support/compare.hpp"
#include "support/states.hpp"

#if defined(_OPENMP)
#include <omp.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <optional>

namespace afsbp::test {
namespace {

constexpr std::array all_isas{Isa::sse2, Isa::avx2, Isa::avx512, Isa::neon};

// Expects `holds` of a new process, since the environment is read only once.
void expect_with_variable(const char* name, const char* value, const std::function<bool()>& holds) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const char* outer = std::getenv(name);
    const std::optional<std::string> saved =
        outer != nullptr ? std::optional<std::string>(outer) : std::nullopt;
    setenv(name, value, 1);
    EXPECT_EXIT(std::_Exit(holds() ? 0 : 1), testing::ExitedWithCode(0), "")
        << name << '=' << value;
    if (saved) {
        setenv(name, saved->c_str(), 1);
    } else {
        unsetenv(name);
    }
}

TEST(Isa, NamesRoundTripAndOthersAreRefused) {
    const std::array<std::string_view, 4> names{"sse2", "avx2", "avx512", "neon"};
    for (std::size_t i = 0; i < names.size(); ++i) {
        EXPECT_EQ(isa_name(all_isas[i]), names[i]);
        EXPECT_EQ(parse_isa(names[i]), all_isas[i]);
    }
    EXPECT_TRUE(refuses([] { (void)parse_isa("mmx"); }, {"mmx"}));
    EXPECT_TRUE(refuses([] { (void)parse_isa(""); }));
}

TEST(Isa, AvailableAreThoseOfThisCpuNarrowestFirst) {
#if defined(__x86_64__)
    std::vector<Isa> expected{Isa::sse2};
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        expected.push_back(Isa::avx2);
    }
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) {
        expected.push_back(Isa::avx512);
    }
#else
    std::vector<Isa> expected{Isa::neon};
#endif
    std::erase_if(expected, [](Isa isa) {
        // NOLINTNEXTLINE(readability-redundant-string-init): only the default is empty
        const std::string_view built = AFSBP_ISAS;
        return !built.empty() && built.find(isa_name(isa)) == std::string_view::npos;
    });
    EXPECT_EQ(available_isas(), expected);
}

TEST(Isa, ThatTheCpuLacksIsRefusedByName) {
    const std::vector<Isa> available = available_isas();
    const Grid grid = circle(4);
    const std::vector<double> u(grid.size());
    for (const Isa isa : all_isas) {
        if (std::find(available.begin(), available.end(), isa) == available.end()) {
            EXPECT_TRUE(refuses([&] { (void)resolve({.isa = isa}); }, {isa_name(isa)}));
            EXPECT_TRUE(refuses([&] { (void)integral(grid, u, {.isa = isa}); }));
            EXPECT_TRUE(refuses([&] { Integrator<double>({grid}, rk4(), {}, {.isa = isa}); }));
        }
    }
}

TEST(Resolve, KeepsWhatIsGiven) {
    const Isa narrowest = available_isas().front();
    const Execution resolved = resolve({.threads = 7, .isa = narrowest, .flush_subnormals = true});
    EXPECT_EQ(resolved.isa, narrowest);
    EXPECT_TRUE(resolved.flush_subnormals);
}

#if defined(_OPENMP)
TEST(Resolve, TakesOpenMpsThreadsByDefault) {
    EXPECT_EQ(resolve({.threads = 7}).threads, 7);
    const double quota =
        detail::environment_sets_threads() ? infinity : detail::ControlGroups().cpus();
    EXPECT_EQ(resolve().threads, std::min<double>(omp_get_max_threads(), std::ceil(quota)));
    expect_with_variable("OMP_NUM_THREADS", "11", [] { return resolve().threads == 11; });
}
#else
TEST(Resolve, GivesOneThreadWithoutOpenMp) {
    EXPECT_EQ(resolve({.threads = 7}).threads, 1);
}
#endif

TEST(Resolve, TakesTheWidestIsaByDefault) {
    expect_with_variable("AFSBP_ISA", "", [] {
        unsetenv("AFSBP_ISA");
        return resolve().isa == available_isas().back();
    });
}

TEST(Resolve, ReadsTheIsaFromTheEnvironmentOnce) {
    const Isa narrowest = available_isas().front();
    const Isa widest = available_isas().back();
    expect_with_variable("AFSBP_ISA", std::string(isa_name(narrowest)).c_str(), [=] {
        const bool read = resolve().isa == narrowest;
        unsetenv("AFSBP_ISA");
        return read && resolve().isa == narrowest && resolve({.isa = widest}).isa == widest;
    });
}

TEST(Resolve, NamesABadIsaInTheEnvironment) {
    expect_with_variable("AFSBP_ISA", "mmx", [] {
        return static_cast<bool>(refuses([] { (void)resolve(); }, {"AFSBP_ISA", "mmx"}));
    });
}

TEST(Version, IsThatOfTheProject) {
    EXPECT_EQ(version(), AFSBP_PROJECT_VERSION);
}

} // namespace
} // namespace afsbp::test
