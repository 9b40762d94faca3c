#pragma once

#include "domain/local_domain.hpp"
#include "stepping/linear/tile_kernels.hpp"
#include "stepping/linear/tile_update.hpp"
#include "stepping/stepper.hpp"

#include <memory>
#include <optional>

namespace afsbp::detail {

// Boundaries for plain steps, where the kernels know only the interior. It takes part in each pass
// as a PassWork does.
template <class T> class OpenEnds {
public:
    virtual ~OpenEnds() = default;

    // The kernels outlive every call.
    virtual void prepare(const TileKernels<T>& interior, int most_steps, std::size_t threads) = 0;
    // At the start of a call. Returns the values of this rank's cells.
    virtual std::span<T> begin(std::span<T> u) = 0;
    // Returns how many of these steps the pass can take.
    virtual int plan(const Progress& progress, const StopCriterion& criterion, const Step& step,
                     int count) = 0;
    virtual void update(const Tile<T>& tile, TileUpdate<T>& interior, Reduction& found) = 0;
    virtual void accept(const Reduction& total, int steps, Progress& progress) = 0;
};

// For plain steps, if the method's polynomial has a power for each stage, and suits that form.
template <class T>
std::optional<TileKernels<T>> factored_kernels(const Advection& problem, const Tableau& tableau,
                                               double dt, const Execution& execution);

// Steps du/dt = A u in place, relaxed if there is a Gram kernel.
template <class T>
std::unique_ptr<Stepper<T>>
linear_stepper(const LocalDomain& domain, TileKernels<T> kernels, const Tableau& tableau, double dt,
               const Execution& execution, std::unique_ptr<OpenEnds<T>> ends = nullptr);

} // namespace afsbp::detail
