// Steps one field on a line in place, a step to a pass: laws and transport. A tile's stage values
// and slopes stay in the cache, so a plain step reads the state once and writes it once.
#pragma once

#include "stepping/stages/driver.hpp"
#include "stepping/stages/mesh_ends.hpp"
#include "stepping/stages/slope_kernel.hpp"
#include "stepping/stepper.hpp"

#include <memory>
#include <optional>

namespace afsbp::detail {

template <class T> class LineProblem : public StageProblem {
public:
    // For one thread. The problem outlives it.
    [[nodiscard]] virtual std::unique_ptr<SlopeKernel<T>> make_kernel() const = 0;
    // Whether a kernel calls the user's code, which may throw.
    [[nodiscard]] virtual bool has_callbacks() const { return false; }
    // Whether a first call that takes no step surveys the state all the same.
    [[nodiscard]] virtual bool checks_first_state() const { return false; }
};

// Without `ends` the line is periodic.
template <class T>
std::unique_ptr<Stepper<T>>
line_stepper(const LocalDomain& domain, std::unique_ptr<LineProblem<T>> problem,
             std::optional<MeshEnds<T>> ends, const Tableau& tableau, const StepSize& size,
             bool relaxes, const Execution& execution);

} // namespace afsbp::detail
