#pragma once

#include "mpi/shared_cpus.hpp"
#include "support/process_group.hpp"

#include <afsbp/mpi.hpp>

#include <optional>

namespace afsbp::cli {

/// All ranks of MPI_COMM_WORLD, from MPI's start to its end.
class MpiProcessGroup final : public ProcessGroup {
public:
    MpiProcessGroup(int& argc, char**& argv);
    MpiProcessGroup(const MpiProcessGroup&) = delete;
    MpiProcessGroup& operator=(const MpiProcessGroup&) = delete;
    ~MpiProcessGroup() override;

    [[nodiscard]] bool is_root() const override { return rank_ == 0; }
    [[nodiscard]] int ranks() const override { return ranks_; }
    [[nodiscard]] int ranks_on_this_machine() const override { return ranks_here_; }
    [[nodiscard]] int most_threads() const override { return cpus_.most_threads; }

    using ProcessGroup::propagate_failure;
    void propagate_failure(const std::exception_ptr& failure) override;
    void all_reduce(Reduction how, std::span<double> values) override;
    std::string broadcast(std::string text) override;

    Subdomain decompose(const Grid& grid) override;
    Integrator<double> integrator(const IntegratorArguments& given, double type) override;
    Integrator<float> integrator(const IntegratorArguments& given, float type) override;
    double energy(const Norm& norm, Values u, const Execution& execution) override;

protected:
    void stream_to_root(std::span<const std::byte> own, const ByteVisitor& visit) override;

private:
    template <Real T> Integrator<T> distributed_integrator(const IntegratorArguments& given);

    int rank_ = 0;
    int ranks_ = 1;
    int ranks_here_ = 1;
    SharedCpus cpus_;
    std::exception_ptr failure_;
    std::optional<mpi::Decomposition> decomposition_;
};

} // namespace afsbp::cli
