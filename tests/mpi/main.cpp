// Every rank runs every test. Only failures are printed, but for the first rank.
#include <gtest/gtest.h>
#include <mpi.h>

#include <cstdlib>

int main(int argc, char** argv) {
    int provided = 0;
    int rank = 0;
    MPI_Init_thread(&argc, &argv,
                    std::getenv("AFSBP_TEST_THREAD_SINGLE") != nullptr ? MPI_THREAD_SINGLE
                                                                       : MPI_THREAD_FUNNELED,
                    &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    testing::FLAGS_gtest_brief = rank > 0;
    testing::InitGoogleTest(&argc, argv);
    const int code = RUN_ALL_TESTS();
    MPI_Finalize();
    return code;
}
