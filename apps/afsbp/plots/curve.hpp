#pragma once

#include <cstddef>
#include <vector>

namespace afsbp::cli {

struct Point {
    double x = 0;
    double y = 0;

    friend bool operator==(const Point&, const Point&) = default;
};

/// Takes any number of points in order of x, and keeps a few thousand: the first, the last, and the
/// lowest and highest of each stretch. The line through them looks like the line through all.
class Curve {
public:
    Curve() = default;
    /// Goes on from another's points() and count().
    Curve(const std::vector<Point>& points, std::size_t count);

    /// Leaves out a point that is not finite, or too large for gnuplot's arithmetic.
    void add(double x, double y);

    [[nodiscard]] std::vector<Point> points() const;
    /// How many were added.
    [[nodiscard]] std::size_t count() const { return count_; }

private:
    struct Stretch {
        Point low;
        Point high;

        void include(const Stretch& other);
    };

    std::vector<Stretch> stretches_;
    std::size_t stretch_length_ = 1;
    std::size_t count_ = 0;
    Point first_;
    Point last_;
};

} // namespace afsbp::cli
