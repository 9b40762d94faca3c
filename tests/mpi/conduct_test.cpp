// What the integrator sends, what it leaves alone, and how its ranks fail together.
#include "mpi/splits.hpp"
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cstdlib>

namespace {

struct Traffic {
    int messages = 0;
    int largest_message = 0;
    int reductions = 0;
    int largest_reduction = 0;
} traffic;

} // namespace

// NOLINTBEGIN(readability-identifier-naming): MPI's profiling interface
int MPI_Isend(const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request* request) {
    ++traffic.messages;
    traffic.largest_message = std::max(traffic.largest_message, count);
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    int bytes = 0;
    MPI_Type_size(datatype, &bytes);
    ++traffic.reductions;
    traffic.largest_reduction = std::max(traffic.largest_reduction, count * bytes);
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}
// NOLINTEND(readability-identifier-naming)

namespace afsbp::test {
namespace {

class Conduct : public testing::Test {
protected:
    explicit Conduct(std::size_t cells = 60) : grid(circle(cells)) {}

    const Grid grid;
    const mpi::Decomposition ranks{MPI_COMM_WORLD, grid};
    std::vector<double> u = own_part(random_state<double>(grid.cells()), ranks);
};

class Messages : public Conduct {
protected:
    Messages() : Conduct(20000 * rank_count()) {}

    Traffic of(bool relax, std::int64_t steps) {
        mpi::Integrator<double> rk(ranks, {grid, 1, Scheme::central}, rdpk35(), {.relax = relax},
                                   {.threads = 1});
        traffic = {};
        rk.steps(u, steps);
        return traffic;
    }
};

// docs/mpi.md takes its counts and sizes from these two. A call adds a reduction for its arguments.
TEST_F(Messages, AreOneExchangeForABlockOfPlainSteps) {
    const Traffic sent = of(false, 3 * 55);
    EXPECT_EQ(sent.messages, 3 * 2);
    EXPECT_EQ(sent.largest_message, 4416);
    EXPECT_EQ(sent.reductions, 1 + 3);
    EXPECT_EQ(sent.largest_reduction, 152);
}

TEST_F(Messages, AreOneExchangeAndOneReductionForARelaxedStep) {
    const Traffic sent = of(true, 10);
    EXPECT_EQ(sent.messages, (1 + 10) * 2);
    EXPECT_EQ(sent.largest_message, 288);
    EXPECT_EQ(sent.reductions, 1 + 1 + 10);
    EXPECT_EQ(sent.largest_reduction, 280);
}

TEST_F(Conduct, AHostsPendingReceiveGetsOnlyTheHostsMessage) {
    int received = 0;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
    mpi::Integrator<double>(ranks, {grid}, rdpk35()).steps(u, 3);
    const int sent = 42;
    MPI_Send(&sent, 1, MPI_INT, static_cast<int>(own_rank()), 0, MPI_COMM_WORLD);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    EXPECT_EQ(received, sent);
}

TEST_F(Conduct, EachPartOfASplitCommunicatorRunsOnItsOwn) {
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, static_cast<int>(own_rank() % 2), 0, &half);
    const mpi::Decomposition some(half, grid);
    MPI_Comm_free(&half);
    const auto steps = static_cast<std::int64_t>(5 + own_rank() % 2);
    auto whole = random_state<double>(grid.cells());
    u = own_part(whole, some);
    mpi::Integrator<double>(some, {grid}, rdpk35(), {.relax = false}).steps(u, steps);
    Integrator<double>({grid}, rdpk35(), {.relax = false}).steps(whole, steps);
    EXPECT_TRUE(same_bits(u, own_part(whole, some)));
}

TEST_F(Conduct, BadArgumentsOnOneRankAreRefusedOnAll) {
    const int odd = is_last_rank() ? 1 : 0;
    EXPECT_TRUE(refuses([&] { mpi::Decomposition(MPI_COMM_WORLD, grid, 1); }, {"own", "60"}));
    EXPECT_TRUE(refuses([&] { mpi::Decomposition(MPI_COMM_NULL, grid); }, {"null"}));
    EXPECT_TRUE(
        refuses([&] { mpi::Integrator<double>(ranks, {circle(60 + odd)}, rk4()); }, {"61", "60"}));
    EXPECT_TRUE(refuses([&] { mpi::Integrator<double>(ranks, {grid}, rk4(), {.cfl = 0.5 - odd}); },
                        {"cfl", "-0.5"}));
    mpi::Integrator<double> rk(ranks, {grid}, rk4());
    const std::span<double> shorter = std::span(u).subspan(odd);
    EXPECT_TRUE(refuses([&] { rk.steps(shorter, 1); }, {"u has"}));
    EXPECT_TRUE(refuses([&] { (void)mpi::energy(ranks, rk.mass(), shorter); }, {"values"}));
    if (rank_count() > 1) {
        EXPECT_TRUE(
            refuses([&] { mpi::Decomposition(MPI_COMM_WORLD, circle(60 + odd)); }, {"same grid"}));
        EXPECT_TRUE(refuses(
            [&] {
                mpi::Integrator<double>(ranks, {grid, 1.0 + odd}, rk4());
            },
            {"same arguments"}));
        EXPECT_TRUE(refuses([&] { rk.steps(u, 1 + odd); }, {"same arguments"}));
    }
    EXPECT_EQ(rk.steps(u, 2).steps, 2);
}

TEST_F(Conduct, AStateThatIsNotFiniteOnOneRankFailsTheSameStepOnAll) {
    for (const bool relax : {false, true}) {
        u.back() = is_last_rank() ? not_a_number<double> : 0;
        mpi::Integrator<double> advection(ranks, {grid}, rdpk35(), {.relax = relax});
        mpi::Integrator<double> law(ranks, {grid, Flux::burgers()}, rdpk35(),
                                    {.dt = 1e-3, .relax = relax});
        EXPECT_THROW(advection.steps(u, 50), StepError);
        EXPECT_THROW(law.steps(u, 50), StepError);
        EXPECT_EQ(advection.progress().steps + law.progress().steps, 0);
    }
}

TEST_F(Conduct, ACallbackThatThrowsOnOneRankLeavesAllAtTheLastWholeStep) {
    for (const bool relax : {false, true}) {
        int calls_left = 53;
        const Flux flux([&, cubic = cubic_flux()](auto values, auto f, auto speed) {
            if (is_last_rank() && --calls_left == 0) {
                throw std::invalid_argument("enough");
            }
            cubic(values, f, speed);
        });
        auto whole = random_state<double>(grid.cells());
        u = own_part(whole, ranks);
        const StepOptions options{.cfl = 0.1, .relax = relax};
        mpi::Integrator<double> rk(ranks, {grid, flux}, rdpk35(), options);
        EXPECT_TRUE(refuses([&] { rk.steps(u, 100); }, {"enough"}));
        EXPECT_GT(rk.progress().steps, 0);
        Integrator<double>({grid, cubic_flux()}, rdpk35(), options)
            .steps(whole, rk.progress().steps);
        EXPECT_TRUE(near(u, widen(own_part(whole, ranks)), relax ? 1e-12 : 0));
    }
}

TEST_F(Conduct, OneRankStopsAll) {
    mpi::Integrator<double> rk(ranks, {grid}, rdpk35());
    EXPECT_EQ(rk.steps(
                    u, 100, [](const Progress&) { return !is_last_rank(); }, 4)
                  .steps,
              4);
    const auto throwing = [](const Progress&) {
        return is_last_rank() ? throw std::invalid_argument("enough") : true;
    };
    EXPECT_TRUE(refuses([&] { rk.steps(u, 100, throwing); }, {"enough"}));
    if (is_last_rank()) {
        rk.stop_when([] { return true; });
    }
    EXPECT_EQ(rk.steps(u, 100).steps, 6);
}

TEST_F(Conduct, ThreadsNeedAnMpiThatAllowsThem) {
    const auto threaded = [&] {
        mpi::Integrator<double>(ranks, {grid}, rk4(), {}, {.threads = 2});
    };
    if (std::getenv("AFSBP_TEST_THREAD_SINGLE") != nullptr) {
        EXPECT_TRUE(refuses(threaded, {"MPI_THREAD_FUNNELED"}));
    } else {
        EXPECT_NO_THROW(threaded());
    }
}

TEST(FirstFailure, IsThatOfTheLowestRankThatHasOne) {
    EXPECT_FALSE(mpi::first_failure(MPI_COMM_WORLD, nullptr));
    const std::size_t lowest = rank_count() / 2;
    const auto own =
        std::make_exception_ptr(std::invalid_argument("from " + std::to_string(own_rank())));
    const auto first = mpi::first_failure(MPI_COMM_WORLD, own_rank() >= lowest ? own : nullptr);
    ASSERT_TRUE(first);
    EXPECT_EQ(first == own, own_rank() == lowest);
    EXPECT_TRUE(
        refuses([&] { std::rethrow_exception(first); }, {"from " + std::to_string(lowest)}));
}

} // namespace
} // namespace afsbp::test
