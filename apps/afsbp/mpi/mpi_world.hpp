#pragma once

#include "mpi/shared_cpus.hpp"
#include "support/world.hpp"

#include <afsbp/mpi.hpp>

#include <optional>

namespace afsbp::cli {

/// All ranks of MPI_COMM_WORLD, from MPI's start to its end.
class MpiWorld final : public World {
public:
    MpiWorld(int& argc, char**& argv);
    MpiWorld(const MpiWorld&) = delete;
    MpiWorld& operator=(const MpiWorld&) = delete;
    ~MpiWorld() override;

    [[nodiscard]] bool leads() const override { return rank_ == 0; }
    [[nodiscard]] int ranks() const override { return ranks_; }
    [[nodiscard]] int ranks_on_this_machine() const override { return ranks_here_; }
    [[nodiscard]] int most_threads() const override { return cpus_.most_threads; }

    using World::check_in;
    void check_in(const std::exception_ptr& failure) override;
    void combine(Combine how, std::span<double> values) override;
    std::string from_leader(std::string text) override;

    Subdomain divide(const Grid& grid) override;
    Integrator<double> integrator(const Stepping& stepping, double type) override;
    Integrator<float> integrator(const Stepping& stepping, float type) override;
    double energy(const Mass& mass, std::span<const double> u, const Execution& execution) override;
    double energy(const Mass& mass, std::span<const float> u, const Execution& execution) override;

protected:
    void stream_to_leader(std::span<const std::byte> own, const ByteVisitor& visit) override;

private:
    template <Real T> Integrator<T> spread_integrator(const Stepping& stepping);

    int rank_ = 0;
    int ranks_ = 1;
    int ranks_here_ = 1;
    SharedCpus cpus_;
    std::exception_ptr failure_;
    std::optional<mpi::Decomposition> decomposition_;
};

} // namespace afsbp::cli
