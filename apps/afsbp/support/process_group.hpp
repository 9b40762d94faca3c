// The processes that share a run: this one alone, or the ranks of afsbp-mpi.
#pragma once

#include "support/values.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/subdomain.hpp>

#include <exception>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <variant>

namespace afsbp::cli {

using Problem = std::variant<Advection, ConservationLaw, Operator, Transport, Advection2D>;
/// What has an energy.
using Norm = std::variant<Mass, Transport, Advection2D>;

struct IntegratorArguments {
    const Problem& problem;
    const Tableau& tableau;
    const StepOptions& options;
    const Execution& execution;
};

/// This class is the single process. Calls that are not const are collective, and begin with
/// propagate_failure. So a rank may throw at any point: it passes its failure on when it has
/// unwound, and the others throw from their next call.
class ProcessGroup {
public:
    enum class Reduction { sum, max };

    virtual ~ProcessGroup() = default;

    /// The root alone prints, and writes text files.
    [[nodiscard]] virtual bool is_root() const { return true; }
    [[nodiscard]] virtual int ranks() const { return 1; }
    [[nodiscard]] virtual int ranks_on_this_machine() const { return 1; }
    /// A rank's share of the CPUs that the ranks of its machine may use, unless
    /// OMP_NUM_THREADS holds a count.
    [[nodiscard]] virtual int most_threads() const { return std::numeric_limits<int>::max(); }

    /// Throws the first failure that any rank has had.
    virtual void propagate_failure(const std::exception_ptr& failure);
    void propagate_failure() { propagate_failure(nullptr); }

    virtual void all_reduce(Reduction /*how*/, std::span<double> /*values*/) {}
    double sum(double value);
    /// A NaN counts as infinity.
    double max(double value);
    virtual std::string broadcast(std::string text) { return text; }

    /// This rank's cells. The calls below work on the grid that was last decomposed.
    virtual Subdomain decompose(const Grid& grid) { return Subdomain(grid); }

    virtual Integrator<double> integrator(const IntegratorArguments& given, double /*type*/);
    virtual Integrator<float> integrator(const IntegratorArguments& given, float /*type*/);

    virtual double energy(const Norm& norm, Values u, const Execution& execution);

    /// The last value of a state with open ends, from the rank that has it.
    template <Real T> double end_point(std::span<const T> u) {
        return sum(u.size() % 2 == 1 ? u.back() : 0);
    }

    /// Takes the whole state through the root, a few cells at a time: visit(cell, point, average).
    template <Real T, class Visit> void for_each_cell(std::span<const T> u, const Visit& visit) {
        std::size_t cell = 0;
        stream_to_root(std::as_bytes(u.first(u.size() / 2 * 2)),
                       [&](std::span<const std::byte> bytes) {
                           const auto* const values = reinterpret_cast<const T*>(bytes.data());
                           for (std::size_t i = 0; i < bytes.size() / sizeof(T); i += 2) {
                               visit(cell++, values[i], values[i + 1]);
                           }
                       });
    }

protected:
    using ByteVisitor = std::function<void(std::span<const std::byte>)>;

    virtual void stream_to_root(std::span<const std::byte> own, const ByteVisitor& visit) {
        visit(own);
    }
};

[[nodiscard]] ProcessGroup& processes();

/// Called once, before anything else runs.
void set_processes(ProcessGroup& group);

} // namespace afsbp::cli
