// The paper's relaxed upwind run, on any number of ranks.
#include <afsbp/mpi.hpp>

#include <cmath>
#include <cstdio>
#include <numbers>

int main(int argc, char** argv) {
    using namespace afsbp;
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);

    const auto wave = [](double x) { return std::exp(std::sin(x)); };
    const Grid grid{0.0, 2 * std::numbers::pi, 50};
    const mpi::Decomposition ranks{MPI_COMM_WORLD, grid};
    Vector<double> u(ranks.subdomain().size());
    sample(ranks.subdomain(), wave, u);
    const double before = mpi::energy(ranks, mass_upwind(grid), u);

    mpi::Integrator<double> rk{ranks, Advection{grid}, rdpk35(), {.cfl = 0.5}};
    rk.advance_to(u, 80.0);
    const double after = mpi::energy(ranks, mass_upwind(grid), u);

    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0) {
        std::printf("energy change %.9e\n", after - before);
    }
    MPI_Finalize();
}
