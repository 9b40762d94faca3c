// The exact solution of transport. The flux c u keeps its value along a characteristic, so
// u(x, t) = u(ξ, 0) c(ξ)/c(x) if the one through x starts at ξ. One that enters through an end
// carries the inflow's flux, and one that comes out of a zero of c carries none.
#include "exact/mesh_characteristics.hpp"
#include "operators/mesh/cell_speeds.hpp"
#include "runtime/checks.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

namespace afsbp {
namespace {

using namespace detail;

class TransportSolution {
public:
    TransportSolution(Transport problem, AnyFunction initial, double time)
        : problem_(std::move(problem)), initial_(std::move(initial)), time_(time),
          characteristics_(std::make_shared<Characteristics>(SpeedField::of(problem_))) {}

    void operator()(std::span<const double> places, std::span<double> u) const {
        // Each place, and then each foot.
        const std::size_t count = places.size();
        std::vector<double> x(2 * count);
        std::vector<Foot> feet(count);
        for (std::size_t i = 0; i < count; ++i) {
            require_finite("x", places[i]);
            const bool is_inside = places[i] >= mesh().x_min() && places[i] <= mesh().x_max();
            x[i] = is_inside ? places[i] : into_mesh(mesh(), places[i]);
            feet[i] = characteristics_->foot(x[i], time_);
            x[count + i] = feet[i].x;
        }
        const std::vector<double> c = upwind_speeds(x);
        initial_.batches()(std::span(x).last(count), u);
        for (std::size_t i = 0; i < count; ++i) {
            if (feet[i].kind == Foot::Kind::inflow) {
                u[i] = problem_.inflow().at(std::min(feet[i].time, time_));
            }
            u[i] *= is_near_zero(x[i], c[i]) ? extrapolated_ratio(x[i])
                                             : ratio(feet[i], c[count + i], c[i]);
        }
    }

private:
    [[nodiscard]] const Mesh& mesh() const { return problem_.mesh(); }

    // On a jump of c, the solution is that of the upwind side, as the scheme's point value is.
    [[nodiscard]] std::vector<double> upwind_speeds(std::span<const double> places) const {
        const double resolution = resolution_of(mesh());
        const auto beside = [&](double x, double step) {
            const double inside = into_mesh(mesh(), x + step);
            return mesh().is_open() && inside != x + step ? x - step : inside;
        };
        std::vector<double> x;
        x.reserve(3 * places.size());
        for (const double at : places) {
            x.insert(x.end(), {beside(at, -resolution), at, beside(at, resolution)});
        }
        std::vector<double> c(x.size());
        problem_.speed().batches()(x, c);
        const double tolerance = 1e-6 * SpeedField::of(problem_).fastest;
        for (std::size_t i = 0; i < places.size(); ++i) {
            c[i] = upwind_speed(c[3 * i], c[3 * i + 1], c[3 * i + 2], tolerance);
        }
        c.resize(places.size());
        return c;
    }

    static double ratio(const Foot& foot, double speed_at_foot, double speed) {
        // So close to a zero, the foot's speed is noise, which a quadrature would try to resolve.
        const bool is_at_zero = foot.kind == Foot::Kind::zero_of_speed ||
                                std::abs(speed_at_foot) < 1e-9 * std::abs(speed);
        return is_at_zero ? 0 : speed == 0 ? 1 : speed_at_foot / speed;
    }

    [[nodiscard]] double inward_step(double x) const {
        return (x < mesh().x_min() + mesh().length() / 2 ? 2e-6 : -2e-6) * mesh().length();
    }

    // Whether c has a zero within half a step, and is not 0 to either side.
    [[nodiscard]] bool is_near_zero(double x, double speed) const {
        const auto is_steep = [&](double at) {
            return at < mesh().x_min() || at > mesh().x_max() ||
                   2 * std::abs(speed) < std::abs(problem_.speed().at(at) - speed);
        };
        return std::abs(speed) < 1e-3 * SpeedField::of(problem_).fastest &&
               is_steep(x + inward_step(x)) && is_steep(x - inward_step(x));
    }

    // There c(ξ)/c(x) has no digits.
    [[nodiscard]] double extrapolated_ratio(double x) const {
        const auto ratio_at = [&](double at) {
            const Foot foot = characteristics_->foot(at, time_);
            return ratio(foot, problem_.speed().at(foot.x), problem_.speed().at(at));
        };
        return 2 * ratio_at(x + inward_step(x)) - ratio_at(x + 2 * inward_step(x));
    }

    Transport problem_;
    AnyFunction initial_;
    double time_;
    std::shared_ptr<const Characteristics> characteristics_;
};

} // namespace

BatchFunction exact_solution(const Transport& problem, const AnyFunction& initial, double time) {
    require_time(time);
    return TransportSolution(problem, initial, time);
}

} // namespace afsbp
