// Scalar conservation laws u_t + f(u)_x = 0. Past a shock they need a limiter.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/projection.hpp>

#include <functional>
#include <limits>
#include <optional>
#include <span>

namespace afsbp {

/// The update of the point values: D- or D+ by the sign of the wave speed, or D.
enum class Scheme { upwind, central };

/// A flux f with its derivative, the wave speed.
class AFSBP_API Flux {
public:
    /// Fills f and f' for up to a few hundred values, in double for either type of state. It
    /// is called from several threads at once unless `execution.threads` is 1, and may see a value
    /// more than once. An exception from it reaches the caller.
    using Callback = std::function<void(std::span<const double> u, std::span<double> f,
                                        std::span<double> derivative)>;

    explicit Flux(Callback callback);

    /// From functions of one value, which is simpler and slower. Without `derivative`, f is
    /// differentiated numerically, to 1e-8 or better where it is smooth and no more than
    /// 1e4 times as large as f'.
    [[nodiscard]] static Flux pointwise(const Function& f, const Function& derivative = {});

    /// u²/2, which has kernels of its own.
    [[nodiscard]] static Flux burgers();
    [[nodiscard]] bool is_burgers() const noexcept { return is_burgers_; }

    void operator()(std::span<const double> u, std::span<double> f,
                    std::span<double> derivative) const;

private:
    Callback callback_;
    bool is_burgers_ = false;
};

/// Keeps each value within the range of its neighbours, which widens at a smooth extremum, and
/// within [lower, upper]. That holds up to a CFL number of max_cfl times the ssp_coefficient of the
/// method. It needs the upwind scheme, and does not go with relaxation.
struct Limiter {
    static constexpr double max_cfl = 0.25;
    static constexpr double default_cfl = 0.2;

    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
};

struct ConservationLaw {
    Grid grid;
    Flux flux;
    Scheme scheme = Scheme::upwind;
    std::optional<Limiter> limiter{};
};

/// out = du/dt. Without a limiter that is -(f(p_{i+1}) - f(p_i))/dx for averages, and
/// -f'(p_i) (D u) for points. `out` must not overlap u.
AFSBP_API void right_hand_side(const ConservationLaw& law, std::span<const double> u,
                               std::span<double> out, const Execution& execution = {});
AFSBP_API void right_hand_side(const ConservationLaw& law, std::span<const float> u,
                               std::span<float> out, const Execution& execution = {});

/// The largest |f'| at the point values of any cells; NaN if u or f' is not finite anywhere.
[[nodiscard]] AFSBP_API double max_wave_speed(const Flux& flux, std::span<const double> u,
                                              const Execution& execution = {});
[[nodiscard]] AFSBP_API double max_wave_speed(const Flux& flux, std::span<const float> u,
                                              const Execution& execution = {});

struct WaveSpeeds {
    /// The largest |f'|; NaN if f' is not finite somewhere.
    double largest;
    /// If not, the limiter is of first order at the edges where u passes an inflection of f.
    bool is_convex_or_concave;
};

/// What f' does on [low, high], judged by 257 values, and by more where f is steep between two.
[[nodiscard]] AFSBP_API WaveSpeeds wave_speeds(const Flux& flux, double low, double high);

/// When characteristics from `initial`, continued periodically, first cross: 0 if it starts with a
/// shock, infinity if they never do. It looks at 16,000 places or more, and can miss a
/// jump that is smaller than the change between two of them.
[[nodiscard]] AFSBP_API double shock_time(const ConservationLaw& law, const Function& initial);

/// The exact solution at a time before shock_time, found along the characteristics.
[[nodiscard]] AFSBP_API Function exact_solution(const ConservationLaw& law, const Function& initial,
                                                double time);

/// The exact solution at any time, by the formula of Hopf and Lax. Throws unless the flux is convex
/// or concave over the values of `initial`, at which it looks as closely as shock_time does.
[[nodiscard]] AFSBP_API Function entropy_solution(const ConservationLaw& law,
                                                  const Function& initial, double time);

} // namespace afsbp
