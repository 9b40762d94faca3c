// From functions to states, and back.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/vector.hpp>

#include <concepts>
#include <functional>
#include <optional>
#include <span>
#include <utility>

namespace afsbp {

/// A function of x on [x_min, x_max]. It is called from several threads at once unless
/// `execution.threads` is 1. An exception from it reaches the caller.
using Function = std::function<double(double)>;

/// The same a batch at a time, from any callable that fills `f` for the places `x`. These are up to
/// a few thousand, in no particular order. A value must not depend on the others in its batch.
class BatchFunction {
public:
    /// What makes a Function is not even looked at, so that no call becomes ambiguous.
    template <class Callback>
    requires(!std::same_as<Callback, BatchFunction> && !std::convertible_to<Callback, Function> &&
             std::invocable<Callback&, std::span<const double>, std::span<double>>)
        BatchFunction(Callback callback)
        : callback_(std::move(callback)) {}

    void operator()(std::span<const double> x, std::span<double> f) const { callback_(x, f); }
    explicit operator bool() const noexcept { return static_cast<bool>(callback_); }

private:
    std::function<void(std::span<const double>, std::span<double>)> callback_;
};

/// Writes f's point values and cell averages. The quadrature adapts: averages are exact to
/// rounding where f is smooth, and it closes in on jumps and kinks. It is sure to find a feature
/// as wide as 1/3000 of the domain or a third of a cell. last_quadrature() says if it converged.
AFSBP_API void project(const Grid& grid, const Function& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Grid& grid, const Function& f, std::span<float> u,
                       const Execution& execution = {});
AFSBP_API void project(const Grid& grid, const BatchFunction& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Grid& grid, const BatchFunction& f, std::span<float> u,
                       const Execution& execution = {});

/// Like project, with f at each cell's centre in place of its average.
AFSBP_API void sample(const Grid& grid, const Function& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Grid& grid, const Function& f, std::span<float> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Grid& grid, const BatchFunction& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Grid& grid, const BatchFunction& f, std::span<float> u,
                      const Execution& execution = {});

template <Real T = double>
[[nodiscard]] Vector<T> project(const Grid& grid, const Function& f,
                                const Execution& execution = {}) {
    Vector<T> u(grid.size(), execution);
    project(grid, f, std::span<T>(u), execution);
    return u;
}

template <Real T = double>
[[nodiscard]] Vector<T> sample(const Grid& grid, const Function& f,
                               const Execution& execution = {}) {
    Vector<T> u(grid.size(), execution);
    sample(grid, f, std::span<T>(u), execution);
    return u;
}

template <Real T = double>
[[nodiscard]] Vector<T> project(const Grid& grid, const BatchFunction& f,
                                const Execution& execution = {}) {
    Vector<T> u(grid.size(), execution);
    project(grid, f, std::span<T>(u), execution);
    return u;
}

template <Real T = double>
[[nodiscard]] Vector<T> sample(const Grid& grid, const BatchFunction& f,
                               const Execution& execution = {}) {
    Vector<T> u(grid.size(), execution);
    sample(grid, f, std::span<T>(u), execution);
    return u;
}

/// The continuous, piecewise parabolic function that u stands for, at any finite x.
[[nodiscard]] AFSBP_API double reconstruct(const Grid& grid, std::span<const double> u, double x);
[[nodiscard]] AFSBP_API double reconstruct(const Grid& grid, std::span<const float> u, double x);

/// dx Σ averages: the integral of the reconstruction, which both schemes conserve.
[[nodiscard]] AFSBP_API double integral(const Grid& grid, std::span<const double> u,
                                        const Execution& execution = {});
[[nodiscard]] AFSBP_API double integral(const Grid& grid, std::span<const float> u,
                                        const Execution& execution = {});

/// The distance from u to project(grid, f) in the norm of mass_diagonal. Stores no second state.
[[nodiscard]] AFSBP_API double error_l2(const Grid& grid, std::span<const double> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Grid& grid, std::span<const float> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Grid& grid, std::span<const double> u,
                                        const BatchFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Grid& grid, std::span<const float> u,
                                        const BatchFunction& f, const Execution& execution = {});

/// dx Σ |a_i - the mean of f over cell i|, the norm for solutions with jumps.
[[nodiscard]] AFSBP_API double error_l1(const Grid& grid, std::span<const double> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Grid& grid, std::span<const float> u,
                                        const Function& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Grid& grid, std::span<const double> u,
                                        const BatchFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Grid& grid, std::span<const float> u,
                                        const BatchFunction& f, const Execution& execution = {});

/// Where the quadrature of project or of an error norm gave up, as on noise or at a pole. The
/// report of a whole grid has the largest `error` and the largest `magnitude` of its subdomains.
struct QuadratureReport {
    /// The largest estimated error among the averages that it gave up on, or 0.
    double error = 0;
    /// The left edge of that cell.
    double x = 0;
    /// About the largest |f|.
    double magnitude = 0;
    /// In two dimensions, the lower edge of that cell.
    std::optional<double> y{};

    [[nodiscard]] bool converged() const noexcept { return error <= 1e-9 * magnitude; }
};

/// The report of the last project or error norm that returned on this thread.
[[nodiscard]] AFSBP_API QuadratureReport last_quadrature() noexcept;

} // namespace afsbp
