// The exact solution of transport. The flux c u keeps its value along dx/dt = c(x), so
// u(x, t) = u(ξ, 0) c(ξ)/c(x) if the characteristic through x starts at ξ. One that enters through
// an end carries the inflow's flux. To find when, the speed is continued as a constant beyond it.
#include "operators/mesh/speed_field.hpp"
#include "runtime/checks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace afsbp {
namespace {

using namespace detail;
using Places = std::vector<double>;

class TransportSolution {
public:
    TransportSolution(Transport problem, AnyFunction initial, double time)
        : problem_(std::move(problem)), initial_(std::move(initial)), time_(within_period(time)) {}

    void operator()(std::span<const double> places, std::span<double> u) const {
        Places x(places.begin(), places.end());
        Places nearby = x;
        std::ranges::transform(x, nearby.begin(), [&](double at) { return at + inward_step(at); });
        const Places here = speeds(x);
        nearby = speeds(std::move(nearby));
        // Where c is about to vanish, c(ξ)/c(x) has no digits. It is extrapolated from two places.
        const auto is_stagnant = [&](std::size_t i) {
            return std::abs(here[i]) < std::abs(nearby[i] - here[i]) / 2;
        };
        for (std::size_t i = 0; i < u.size(); ++i) {
            if (is_stagnant(i)) {
                x.insert(x.end(), {x[i] + inward_step(x[i]), x[i] + 2 * inward_step(x[i])});
            }
        }
        const Places feet = feet_of(x);
        const Places at_feet = speeds(feet);
        const Places at_x = x.size() == here.size() ? here : speeds(x);
        const auto ratio = [&](std::size_t i) { return at_x[i] == 0 ? 1 : at_feet[i] / at_x[i]; };

        Places inside(u.size());
        std::transform(feet.begin(), feet.begin() + std::ssize(u), inside.begin(),
                       [&](double at) { return into_mesh(at); });
        initial_.batches()(inside, u);
        for (std::size_t i = 0, extra = u.size(); i < u.size(); ++i) {
            const MeshEnd& end = problem_.field().ends[feet[i] < inside[i] ? 0 : 1];
            if (end.is_inflow && feet[i] != inside[i]) {
                u[i] = problem_.inflow().at((inside[i] - feet[i]) / end.speed);
            }
            u[i] *= is_stagnant(i) ? 2 * ratio(extra) - ratio(extra + 1) : ratio(i);
            extra += is_stagnant(i) ? 2U : 0U;
        }
    }

private:
    // The modified midpoint rule with 2, 4, … substeps, extrapolated: Gragg, Bulirsch and Stoer.
    static constexpr std::size_t columns = 5;

    struct Track {
        std::size_t index;
        double time_left;
        double dt;
    };

    [[nodiscard]] const Mesh& mesh() const { return problem_.mesh(); }

    [[nodiscard]] double inward_step(double x) const {
        return (x < mesh().x_min() + mesh().length() / 2 ? 2e-6 : -2e-6) * mesh().length();
    }

    [[nodiscard]] double into_mesh(double x) const {
        const double turns =
            mesh().is_open() ? 0 : std::floor((x - mesh().x_min()) / mesh().length());
        return std::clamp(x - turns * mesh().length(), mesh().x_min(), mesh().x_max());
    }

    [[nodiscard]] Places speeds(Places x) const {
        std::ranges::transform(x, x.begin(), [&](double at) { return into_mesh(at); });
        Places c(x.size());
        problem_.speed().batches()(x, c);
        return c;
    }

    // After ∫dx/|c| everything is back where it started.
    [[nodiscard]] double within_period(double time) const {
        if (mesh().is_open() || !problem_.has_one_sign()) {
            return time;
        }
        const BatchFunction slowness = [&](std::span<const double> x, std::span<double> f) {
            problem_.speed().batches()(x, f);
            std::ranges::transform(f, f.begin(), [](double c) { return 1 / std::abs(c); });
        };
        const Grid one_cell(mesh().x_min(), mesh().x_max(), 1);
        const double period = project(one_cell, slowness, {.threads = 1})[1] * mesh().length();
        return std::isnormal(period) ? std::fmod(time, period) : time;
    }

    // How far each track moves back in its dt, by the midpoint rule. c is the speed at x.
    [[nodiscard]] Places midpoint_rule(const std::vector<Track>& tracks, const Places& x,
                                       const Places& c, std::size_t substeps) const {
        Places before(x.size());
        Places now(x.size());
        const auto h = [&](std::size_t i) { return -tracks[i].dt / static_cast<double>(substeps); };
        for (std::size_t i = 0; i < x.size(); ++i) {
            now[i] = h(i) * c[i];
        }
        for (std::size_t substep = 1; substep <= substeps; ++substep) {
            Places slope(x.size());
            std::ranges::transform(x, now, slope.begin(), std::plus());
            slope = speeds(std::move(slope));
            for (std::size_t i = 0; i < x.size(); ++i) {
                // Gragg's smoothing at the end also sees a kink in the last substep.
                const double next = substep < substeps ? before[i] + 2 * h(i) * slope[i]
                                                       : (before[i] + now[i] + h(i) * slope[i]) / 2;
                before[i] = std::exchange(now[i], next);
            }
        }
        return now;
    }

    // Tries a step on each track, and picks the size of its next. Tracks share only the calls of c.
    void advance(std::vector<Track>& tracks, Places& feet) const {
        Places x(tracks.size());
        std::ranges::transform(tracks, x.begin(),
                               [&](const Track& track) { return feet[track.index]; });
        const Places c = speeds(x);
        for (std::size_t i = 0; i < x.size(); ++i) {
            // No step may jump over a feature of c.
            const double reach = mesh().length() / 16;
            const bool has_left = mesh().is_open() && x[i] != into_mesh(x[i]);
            const double dt =
                has_left ? tracks[i].time_left : std::min(tracks[i].dt, tracks[i].time_left);
            tracks[i].dt = !has_left && std::abs(c[i]) * dt > reach ? reach / std::abs(c[i]) : dt;
        }
        Places table[columns];
        for (std::size_t row = 0; row < columns; ++row) {
            table[row] = midpoint_rule(tracks, x, c, 2 * (row + 1));
            for (std::size_t j = row; j-- > 0;) {
                const double ratio = static_cast<double>(row + 1) / static_cast<double>(j + 1);
                std::ranges::transform(table[j + 1], table[j], table[j].begin(),
                                       [&](double fine, double coarse) {
                                           return fine + (fine - coarse) / (ratio * ratio - 1);
                                       });
            }
        }
        const double tolerance = 1e-15 * (std::abs(mesh().x_min()) + std::abs(mesh().x_max()));
        for (std::size_t i = 0; i < x.size(); ++i) {
            Track& track = tracks[i];
            const double error = std::max(std::abs(table[0][i] - table[1][i]), 1e-6 * tolerance);
            // The floor gets a track past a jump of c. A NaN ends it.
            if (!(error > tolerance + 1e-14 * std::abs(table[0][i])) || track.dt <= 1e-14 * time_) {
                feet[track.index] += table[0][i];
                track.time_left = std::isfinite(error) ? track.time_left - track.dt : 0;
            }
            track.dt *=
                std::clamp(0.8 * std::pow(tolerance / error, 1.0 / (2 * columns - 1)), 0.1, 4.0);
        }
    }

    [[nodiscard]] Places feet_of(Places x) const {
        if (const auto speed = problem_.speed().constant()) {
            std::ranges::transform(x, x.begin(), [&](double at) { return at - *speed * time_; });
            return x;
        }
        std::vector<Track> tracks;
        for (std::size_t i = 0; time_ > 0 && i < x.size(); ++i) {
            tracks.push_back({i, time_, time_});
        }
        // A track that is caught at a jump of c would creep on for ever.
        constexpr int most_steps = 10000;
        for (int step = 0; step < most_steps && !tracks.empty(); ++step) {
            advance(tracks, x);
            std::erase_if(tracks, [](const Track& track) { return track.time_left <= 0; });
        }
        for (const Track& track : tracks) {
            x[track.index] = std::numeric_limits<double>::quiet_NaN();
        }
        return x;
    }

    Transport problem_;
    AnyFunction initial_;
    double time_;
};

} // namespace

BatchFunction exact_solution(const Transport& problem, const AnyFunction& initial, double time) {
    require_finite("the time", time);
    if (time < 0) {
        reject("the time must not be negative, but is ", time);
    }
    return TransportSolution(problem, initial, time);
}

} // namespace afsbp
