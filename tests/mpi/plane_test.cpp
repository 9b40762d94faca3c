// Slabs against a single process. A failed check must not return early, or the others would wait.
#include "mpi/splits.hpp"
#include "support/compare.hpp"
#include "support/planes.hpp"

namespace afsbp::test {
namespace {

template <class T> class Slabs : public testing::Test {};
TYPED_TEST_SUITE(Slabs, Precisions);

template <class T>
std::vector<T> own_slab(const std::vector<T>& whole, const Grid& x,
                        const mpi::Decomposition& ranks) {
    const auto part = std::span(whole).subspan(2 * x.size() * ranks.subdomain().first(),
                                               Slab(x, ranks.subdomain()).size());
    return {part.begin(), part.end()};
}

template <class T> void expect_slabs_as_one_process(const Advection2D& problem, int threads) {
    const Grid& x = problem.grid.x();
    const std::vector<T> start = random_plane_state<T>(problem.grid);
    std::vector<T> slopes = start;
    right_hand_side(problem, start, slopes, {.threads = 1});
    const double total = energy(problem, start, {.threads = 1});

    for (const mpi::Decomposition& ranks : splits(problem.grid.y())) {
        SCOPED_TRACE(testing::Message()
                     << name_of(problem) << ", " << ranks.subdomain().cells() << " rows here");
        const Execution execution{.threads = threads};
        std::vector<T> u = own_slab(start, x, ranks);
        std::vector<T> out(u.size());
        mpi::right_hand_side(ranks, problem, u, out, execution);
        EXPECT_TRUE(same_bits(out, own_slab(slopes, x, ranks)));
        EXPECT_TRUE(near(mpi::energy(ranks, problem, u, execution), total, 1e-14 * total));
    }
}

// Fewer rows than ranks, than a halo, and than two boundary regions; and several strips and tiles.
TYPED_TEST(Slabs, GiveTheSlopesAndEnergyOfOneProcess) {
    for (const Grid2D& grid :
         {skewed_plane(3, 4), skewed_plane(1, 23), skewed_plane(2101, 7), skewed_plane(531, 200)}) {
        for (const Advection2D& problem : plane_problems(grid, {{1, 2}, {-2, -1}})) {
            const int threads = grid.y().cells() > 100 && rank_count() < 3 ? 2 : 1;
            expect_slabs_as_one_process<TypeParam>(problem, threads);
        }
    }
}

TEST(SlabsInDouble, AMistakeOnOneRankIsRefusedOnAll) {
    const Advection2D problem{skewed_plane(3, 10)};
    const mpi::Decomposition ranks(MPI_COMM_WORLD, problem.grid.y());
    std::vector<double> u(Slab(problem.grid.x(), ranks.subdomain()).size() +
                          (is_last_rank() ? 1 : 0));
    EXPECT_TRUE(refuses([&] { (void)mpi::energy(ranks, problem, u); }, {"values", "3 by"}));
    EXPECT_TRUE(refuses([&] { mpi::Integrator<double>(ranks, problem, rk4()).steps(u, 1); },
                        {"values", "3 by"}));
    const mpi::Decomposition in_x(MPI_COMM_WORLD, problem.grid.x());
    EXPECT_TRUE(refuses([&] { mpi::Integrator<double>(in_x, problem, rk4()); }, {"decomposition"}));
}

} // namespace
} // namespace afsbp::test
