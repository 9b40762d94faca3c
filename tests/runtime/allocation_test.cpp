// A program of its own: it counts calls of the C allocator, on which operator new rests too.
#include "contract/problems.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <atomic>
#include <cerrno>

namespace {
std::atomic<long> allocations = 0;
} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,readability-inconsistent-declaration-parameter-name):
// glibc's names
extern "C" {

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
    ++allocations;
    return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
    ++allocations;
    return __libc_calloc(count, size);
}

void* realloc(void* memory, std::size_t size) noexcept {
    ++allocations;
    return __libc_realloc(memory, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    ++allocations;
    return __libc_memalign(alignment, size);
}

int posix_memalign(void** memory, std::size_t alignment, std::size_t size) noexcept {
    *memory = aligned_alloc(alignment, size);
    return *memory == nullptr ? ENOMEM : 0;
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

namespace afsbp::test {
namespace {

template <class Call> long allocations_in(const Call& call) {
    const long before = allocations;
    call();
    return allocations - before;
}

template <class T> class Allocation : public testing::Test {};
TYPED_TEST_SUITE(Allocation, Precisions);

TYPED_TEST(Allocation, IsSeenByTheCounter) {
    EXPECT_GT(allocations_in([] { const Vector<TypeParam> u(100); }), 0);
    EXPECT_GT(allocations_in([] { random_state<TypeParam>(100); }), 0);
}

TYPED_TEST(Allocation, NeverHappensOnThreadsOrInRetries) {
    const Observer go_on = [](const Progress&) { return true; };
    for (const std::size_t cells : {std::size_t{8}, std::size_t{200}, threaded_stepping_cells()}) {
        const Grid grid = circle(cells);
        for (Setting setting : settings({built_in_methods().back()}, {1})) {
            // The box then needs retries.
            setting.method.cfl = 0.4;
            for (const int threads : {1, 3}) {
                const auto run = [&] {
                    auto u = box_state<TypeParam>(cells);
                    auto integrator = setting.integrator<TypeParam>(grid, {.threads = threads});
                    return allocations_in([&] {
                        integrator.steps(u, 9);
                        integrator.advance_to(u, 14.5 * integrator.dt(), go_on, 2);
                    });
                };
                if (threads > 1) {
                    run(); // OpenMP allocates when it first starts its threads.
                }
                EXPECT_EQ(run(), 0)
                    << setting.name() << ", " << cells << " cells, " << threads << " threads";
            }
        }
    }
}

class AllocationContract : public FamilyTest {};
INSTANTIATE_TEST_SUITE_P(, AllocationContract, FamilyTest::names(), FamilyTest::name_of);

TEST_P(AllocationContract, NoneHappensWhileStepping) {
    const Observer go_on = [](const Progress&) { return true; };
    in_both_precisions([&](const auto& family) {
        Shapes shapes = family.threaded;
        shapes.insert(shapes.end(), {family.few[1], family.few.back()});
        for (const Shape shape : shapes) {
            for (const auto& one : family.cases(shape, family.method)) {
                auto u = one.start;
                auto integrator = one.integrator(resolve({.threads = 1}));
                const auto run = [&] {
                    integrator.advance_to(u, 2.5 * integrator.steps(u, 1).time, go_on, 2);
                };
                EXPECT_EQ(allocations_in(run), 0) << one.name;
            }
        }
    });
}

TYPED_TEST(Allocation, NeverHappensInApplyOrASum) {
    const Grid grid = circle(threaded_operator_cells());
    const auto u = random_state<TypeParam>(grid.cells());
    auto out = u;
    const Mass mass = mass_upwind_definite(grid);
    const Execution execution = resolve({.threads = 1});
    const auto run = [&] {
        apply(mass, u, out, 1, 0, execution);
        (void)energy(mass, u, execution);
        (void)inner(mass, u, out, execution);
        (void)integral(grid, u, execution);
    };
    EXPECT_EQ(allocations_in(run), 0);
}

} // namespace
} // namespace afsbp::test
