#include "plots/curve.hpp"

#include <cmath>

namespace afsbp::cli {
namespace {

// Half of it is still more than a panel has pixels.
constexpr std::size_t max_stretches = 2048;

} // namespace

void Curve::Stretch::include(const Stretch& other) {
    low = other.low.y < low.y ? other.low : low;
    high = other.high.y > high.y ? other.high : high;
}

// Shares the points out among as many stretches as the count makes, so old and new weigh alike.
Curve::Curve(const std::vector<Point>& points, std::size_t count) {
    if (points.empty() || count == 0) {
        return;
    }
    while ((count - 1) / stretch_length_ >= max_stretches) {
        stretch_length_ *= 2;
    }
    const std::size_t stretches = (count - 1) / stretch_length_ + 1;
    for (std::size_t i = 0; i < stretches; ++i) {
        std::size_t next = i * points.size() / stretches;
        Stretch& stretch = stretches_.emplace_back(Stretch{points[next], points[next]});
        for (; next < (i + 1) * points.size() / stretches; ++next) {
            stretch.include({points[next], points[next]});
        }
    }
    count_ = count;
    first_ = points.front();
    last_ = points.back();
}

void Curve::add(double x, double y) {
    if (!(std::abs(x) < 1e250 && std::abs(y) < 1e250)) {
        return;
    }
    last_ = {x, y};
    if (count_ == 0) {
        first_ = last_;
    }
    if (count_ == max_stretches * stretch_length_) {
        for (std::size_t i = 0; i < max_stretches / 2; ++i) {
            stretches_[i] = stretches_[2 * i];
            stretches_[i].include(stretches_[2 * i + 1]);
        }
        stretches_.resize(max_stretches / 2);
        stretch_length_ *= 2;
    }
    if (count_++ == stretches_.size() * stretch_length_) {
        stretches_.push_back({last_, last_});
    } else {
        stretches_.back().include({last_, last_});
    }
}

std::vector<Point> Curve::points() const {
    if (count_ == 0) {
        return {};
    }
    std::vector<Point> points{first_};
    const auto append = [&points](const Point& point) {
        if (point != points.back()) {
            points.push_back(point);
        }
    };
    for (const auto& [low, high] : stretches_) {
        append(low.x < high.x ? low : high);
        append(low.x < high.x ? high : low);
    }
    append(last_);
    return points;
}

} // namespace afsbp::cli
