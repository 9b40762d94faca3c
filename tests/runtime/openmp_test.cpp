// A program of its own: it puts a runtime in OpenMP's place that counts calls and has one thread.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"
#include "support/workload.hpp"

#include <array>
#include <cstdarg>
#include <tuple>

namespace {
int regions = 0;
int queries = 0;

int answer(int value) {
    ++queries;
    return value;
}
} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the runtimes' names
extern "C" {

void GOMP_parallel(void (*body)(void*), void* data, unsigned /*threads*/, unsigned /*flags*/) {
    ++regions;
    body(data);
}

// LLVM's body takes the thread's two numbers and `count` pointers. It ignores any more.
void __kmpc_fork_call(void* /*location*/, int count, void (*body)(int*, int*, ...), ...) {
    ++regions;
    std::array<void*, 8> shared{};
    std::va_list arguments;
    va_start(arguments, body);
    for (int i = 0; i < count; ++i) {
        shared.at(i) = va_arg(arguments, void*);
    }
    va_end(arguments);
    int thread = 0;
    std::apply([&](auto... pointers) { body(&thread, &thread, pointers...); }, shared);
}
void __kmpc_push_num_threads(void* /*location*/, int /*thread*/, int /*threads*/) {}
int __kmpc_global_thread_num(void* /*location*/) {
    return answer(0);
}

int omp_get_max_threads() noexcept {
    return answer(4);
}
int omp_get_num_threads() noexcept {
    return answer(1);
}
int omp_get_thread_num() noexcept {
    return answer(0);
}
int omp_get_max_active_levels() noexcept {
    return answer(1);
}
int omp_get_active_level() noexcept {
    return answer(0);
}
int omp_get_level() noexcept {
    return answer(0);
}
int omp_in_parallel() noexcept {
    return answer(0);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace afsbp::test {
namespace {

class OpenMp : public testing::Test {
protected:
    void SetUp() override { regions = queries = 0; }
};

TEST_F(OpenMp, IsEnteredByALargeApply) {
    const Grid grid = circle(threaded_operator_cells());
    const std::vector<double> u(grid.size());
    std::vector<double> out(grid.size());
    apply(derivative_central(grid), u, out);
    EXPECT_EQ(regions, 1);
}

TEST_F(OpenMp, IsEnteredByALargeStep) {
    const Grid grid = circle(threaded_stepping_cells());
    std::vector<double> u(grid.size());
    Integrator<double> integrator{{grid}, rdpk35(), {.relax = false}};
    regions = 0;
    integrator.steps(u, 1);
    EXPECT_GT(regions, 0);
}

TEST_F(OpenMp, IsNeverCalledWithOneThread) {
    const std::size_t cells = threaded_cells();
    run_everything<double>(cells, {.threads = 1});
    run_everything<float>(cells, {.threads = 1});
    const Vector<double> original(2 * cells, {.threads = 1});
    EXPECT_EQ(Vector<double>(original).size(), original.size());
    EXPECT_EQ(regions, 0);
    EXPECT_EQ(queries, 0);
}

TEST_F(OpenMp, IsNotEnteredOnSmallGrids) {
    for (const std::size_t cells : {1, 10, 130}) {
        for (const int threads : {0, 2, 64}) {
            run_everything<double>(cells, {.threads = threads});
            run_everything<float>(cells, {.threads = threads});
        }
    }
    EXPECT_EQ(regions, 0);
}

TEST_F(OpenMp, IsNotEnteredByAnApplyOrSumThatCostsLessThanARegion) {
    const Grid grid = circle(10'000);
    const std::vector<double> u(grid.size());
    std::vector<double> out(grid.size());
    apply(derivative_central(grid), u, out);
    EXPECT_EQ(energy(mass_diagonal(grid), u), 0);
    EXPECT_EQ(regions, 0);
}

} // namespace
} // namespace afsbp::test
