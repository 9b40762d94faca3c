// The curves dx/dt = c(x). One takes the time ∫dx/|c| between two places, so that integral is
// tabulated once, as a polynomial on each of a few hundred segments, and then inverted. Segments
// are halved towards jumps, kinks and zeros of c:
//
//     c > 0                    c = 0                    c < 0
//     |       |       |   |  | ||x|| |  |   |       |       |        x: still, and never crossed
#pragma once

#include "operators/mesh/speed_field.hpp"

#include <array>
#include <optional>
#include <vector>

namespace afsbp::detail {

// Where a characteristic was before.
struct Foot {
    enum class Kind { initial, inflow, zero_of_speed };

    Kind kind;
    double x;
    // When it came in through an open end, or else 0.
    double time = 0;
};

class Characteristics {
public:
    explicit Characteristics(const SpeedField& field);

    // Of the one that is at x at this time. x lies in the mesh.
    [[nodiscard]] Foot foot(double x, double time) const;

private:
    static constexpr std::size_t nodes = 7;
    using Polynomial = std::array<double, nodes>;

    struct Segment {
        double left;
        double right;
        // The sign of c, or 0 if it is still.
        int direction = 0;
        // The time from the centre is s times this polynomial in s, which goes from -1 to 1.
        Polynomial time{};

        [[nodiscard]] double time_at(double s) const;
        [[nodiscard]] double slope_at(double s) const;
        [[nodiscard]] double place_at(double time_from_centre) const;
    };

    void tabulate(const SpeedField& field);
    // From the speeds at its nodes. Returns whether that is good to rounding.
    bool fit(Segment& segment, const double* speeds, double fastest) const;
    // Whether it also holds at the centres of the mesh's cells, which may see a layer that lies
    // between the nodes.
    [[nodiscard]] bool fits_cells(const Segment& segment, const SpeedField& field) const;

    Mesh mesh_;
    std::optional<double> constant_;
    // Places closer than this are one.
    double resolution_;
    std::vector<Segment> segments_;
    // The time that it takes to cross each; infinite if it is still.
    std::vector<double> durations_;
    double period_;
};

// x moved into the mesh by whole periods, or to the nearer open end.
[[nodiscard]] double into_mesh(const Mesh& mesh, double x);

} // namespace afsbp::detail
