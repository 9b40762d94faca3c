#include "exact/mesh_characteristics.hpp"

#include "operators/mesh/cell_speeds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

namespace afsbp::detail {
namespace {

constexpr double speed_rounding = 16 * std::numeric_limits<double>::epsilon();
constexpr double never = std::numeric_limits<double>::infinity();

// The extrema of the Chebyshev polynomial of degree 6.
constexpr std::array<double, 7> chebyshev_nodes{-1,  -std::numbers::sqrt3 / 2, -0.5, 0,
                                                0.5, std::numbers::sqrt3 / 2,  1};

// From the values at those nodes to the coefficients of the powers, after Björck and Pereyra.
void interpolate_at_nodes(std::array<double, 7>& a) {
    for (std::size_t j = 1; j < a.size(); ++j) {
        for (std::size_t i = a.size() - 1; i >= j; --i) {
            a[i] = (a[i] - a[i - 1]) / (chebyshev_nodes[i] - chebyshev_nodes[i - j]);
        }
    }
    for (std::size_t j = a.size() - 1; j-- > 0;) {
        for (std::size_t i = j; i + 1 < a.size(); ++i) {
            a[i] -= chebyshev_nodes[j] * a[i + 1];
        }
    }
}

} // namespace

double into_mesh(const Mesh& mesh, double x) {
    const double turns = mesh.is_open() ? 0 : std::floor((x - mesh.x_min()) / mesh.length());
    return std::clamp(x - turns * mesh.length(), mesh.x_min(), mesh.x_max());
}

double Characteristics::Segment::time_at(double s) const {
    return s * std::accumulate(time.rbegin(), time.rend(), 0.0,
                               [s](double sum, double term) { return sum * s + term; });
}

double Characteristics::Segment::slope_at(double s) const {
    double slope = 0;
    for (std::size_t power = nodes; power > 0; --power) {
        slope = slope * s + static_cast<double>(power) * time[power - 1];
    }
    return slope;
}

// Newton's method. The slope varies at most twofold within a segment.
double Characteristics::Segment::place_at(double time_from_centre) const {
    double s = std::clamp(time_from_centre / time[0], -1.0, 1.0);
    for (int iteration = 0; iteration < 16; ++iteration) {
        const double change = (time_from_centre - time_at(s)) / slope_at(s);
        s = std::clamp(s + change, -1.0, 1.0);
        if (std::abs(change) < 1e-8) {
            break;
        }
    }
    return std::lerp(left, right, (s + 1) / 2);
}

Characteristics::Characteristics(const SpeedField& field)
    : mesh_(field.mesh), constant_(field.speed.constant()), resolution_(resolution_of(mesh_)),
      period_(never) {
    if (constant_) {
        return;
    }
    tabulate(field);
    for (const Segment& segment : segments_) {
        durations_.push_back(segment.direction != 0 ? segment.time_at(1) - segment.time_at(-1)
                                                    : never);
    }
    if (!mesh_.is_open()) {
        period_ = static_cast<double>(std::accumulate(durations_.begin(), durations_.end(), 0.0L));
    }
}

// All segments of one size share a call of the speed.
void Characteristics::tabulate(const SpeedField& field) {
    constexpr std::size_t first_segments = 256;
    // A zero of c takes about 200. Where there are too many, all lose their last halvings alike.
    constexpr std::size_t most_segments = 1 << 18;
    std::vector<Segment> pending(first_segments);
    const auto edge = [&](std::size_t i) {
        return std::lerp(mesh_.x_min(), mesh_.x_max(), static_cast<double>(i) / first_segments);
    };
    for (std::size_t i = 0; i < first_segments; ++i) {
        pending[i] = {edge(i), edge(i + 1)};
    }
    while (!pending.empty()) {
        std::vector<double> x;
        for (const Segment& segment : pending) {
            for (const double s : chebyshev_nodes) {
                x.push_back(std::lerp(segment.left, segment.right, (s + 1) / 2));
            }
        }
        std::vector<double> speeds(x.size());
        field.speed.batches()(x, speeds);
        const bool is_last = segments_.size() + 2 * pending.size() > most_segments;
        std::vector<Segment> halves;
        for (std::size_t i = 0; i < pending.size(); ++i) {
            Segment& segment = pending[i];
            if ((fit(segment, &speeds[nodes * i], field.fastest) && fits_cells(segment, field)) ||
                is_last || segment.right - segment.left <= resolution_) {
                segments_.push_back(segment);
            } else {
                const double centre = std::midpoint(segment.left, segment.right);
                halves.insert(halves.end(), {{segment.left, centre}, {centre, segment.right}});
            }
        }
        pending = std::move(halves);
    }
    std::ranges::sort(segments_, {}, &Segment::left);
}

bool Characteristics::fit(Segment& segment, const double* speeds, double fastest) const {
    const double noise = speed_rounding * fastest;
    const std::span at_nodes(speeds, nodes);
    const double sign = speeds[0] > 0 ? 1 : -1;
    if (!std::ranges::all_of(at_nodes, [=](double c) { return sign * c > noise; })) {
        return std::ranges::none_of(at_nodes, [=](double c) { return std::abs(c) > noise; });
    }
    segment.direction = static_cast<int>(sign);
    const double width = segment.right - segment.left;
    Polynomial slowness;
    std::transform(speeds, speeds + nodes, slowness.begin(),
                   [](double c) { return 1 / std::abs(c); });
    const auto [least, most] = std::ranges::minmax(slowness);
    if (most > 2 * least) {
        segment.time = {width / 2 * most};
        return false;
    }
    interpolate_at_nodes(slowness);
    for (std::size_t power = 0; power < nodes; ++power) {
        segment.time[power] = width / 2 * slowness[power] / static_cast<double>(power + 1);
    }
    // The last two Chebyshev coefficients, against the rounding of a place and of the speed.
    const double error = (std::abs(slowness[5]) / 16 + std::abs(slowness[6]) / 32) / most;
    return error <= resolution_ / width + noise * most;
}

bool Characteristics::fits_cells(const Segment& segment, const SpeedField& field) const {
    const auto centre = [&](std::size_t cell) { return mesh_.edge(cell) + mesh_.width(cell) / 2; };
    const auto cells_before = [&](double x) {
        Range open{0, mesh_.cells()};
        while (open.size() > 0) {
            const std::size_t middle = std::midpoint(open.begin, open.end);
            open = centre(middle) < x ? Range{middle + 1, open.end} : Range{open.begin, middle};
        }
        return open.begin;
    };
    const double noise = speed_rounding * field.fastest;
    const double width = segment.right - segment.left;
    const auto agrees = [&](double x, double c) {
        if (segment.direction == 0) {
            return std::abs(c) <= 2 * noise;
        }
        const double slope = segment.slope_at(2 * (x - segment.left) / width - 1);
        const double fitted = segment.direction * width / 2 / slope;
        // What `fit` allows, which is an estimate, with room to spare.
        return std::abs(fitted - c) <= 8 * (resolution_ / width * std::abs(c) + noise);
    };
    constexpr std::size_t batch = 1024;
    double x[batch];
    double c[batch];
    const std::size_t end = cells_before(segment.right);
    for (std::size_t first = cells_before(segment.left); first < end; first += batch) {
        const std::size_t count = std::min(batch, end - first);
        for (std::size_t i = 0; i < count; ++i) {
            x[i] = centre(first + i);
        }
        field.speed.batches()({x, count}, {c, count});
        if (!std::equal(x, x + count, c, agrees)) {
            return false;
        }
    }
    return true;
}

Foot Characteristics::foot(double x, double time) const {
    const auto entry = [&](double direction, double when) {
        return Foot{Foot::Kind::inflow, direction > 0 ? mesh_.x_min() : mesh_.x_max(), when};
    };
    if (constant_) {
        const double start = x - *constant_ * time;
        const double inside = into_mesh(mesh_, start);
        return mesh_.is_open() && start != inside ? entry(*constant_, (inside - start) / *constant_)
                                                  : Foot{Foot::Kind::initial, inside};
    }
    const std::size_t last = segments_.size() - 1;
    const auto after =
        std::ranges::upper_bound(segments_.begin() + 1, segments_.end(), x, {}, &Segment::left);
    auto i = static_cast<std::size_t>(after - segments_.begin()) - 1;
    const Segment& own = segments_[i];
    const int direction = own.direction;
    if (direction == 0 || time == 0) {
        return {Foot::Kind::initial, x};
    }
    // How long before it leaves segment i, were it to go on.
    const double s = 2 * (x - own.left) / (own.right - own.left) - 1;
    double before_exit =
        std::fmod(time, period_) + direction * (own.time_at(direction) - own.time_at(s));
    while (before_exit > durations_[i]) {
        before_exit -= durations_[i];
        const bool is_at_end = i == (direction > 0 ? 0 : last);
        if (is_at_end && mesh_.is_open()) {
            return entry(direction, before_exit);
        }
        i = is_at_end ? last - i : direction > 0 ? i - 1 : i + 1;
        if (segments_[i].direction != direction) {
            return {Foot::Kind::zero_of_speed, segments_[i].left};
        }
    }
    const Segment& start = segments_[i];
    return {Foot::Kind::initial,
            start.place_at(start.time_at(direction) - direction * before_exit)};
}

} // namespace afsbp::detail
