// What happens at an open end of a mesh, each time that slopes are taken: in right_hand_side, and
// in every stage of a step. Without a rule's doing, the end's point takes its slope from the one
// cell that it has. All kinds of end are told apart here, and nowhere else.
#pragma once

#include <afsbp/conservation_law.hpp>

#include <cmath>
#include <optional>

namespace afsbp::detail {

enum class Side { left, right };

class EndRule {
public:
    // Nothing passes.
    EndRule() = default;
    // `speed` is c at the end, and `width` that of the cell there.
    EndRule(Side side, double speed, double width, Scheme scheme) : speed_(speed), width_(width) {
        if (side == Side::left ? speed > 0 : speed < 0) {
            kind_ = scheme == Scheme::upwind ? Kind::imposed_inflow : Kind::penalised_inflow;
        }
    }

    // The kernels' coefficients take c at the end from here.
    [[nodiscard]] double speed() const { return speed_; }

    // Whether the calls below need `given`, the value of the problem's inflow at their time.
    [[nodiscard]] bool reads_inflow() const { return kind_ != Kind::outflow; }

    // Whether the rule sets the end's point value, before the slopes are taken and after a step.
    [[nodiscard]] bool sets_point() const { return kind_ == Kind::imposed_inflow; }
    template <class T> [[nodiscard]] T point(T own, T given) const {
        return sets_point() ? given : own;
    }

    // What it takes away from that point's du/dt, if anything.
    template <class T> [[nodiscard]] std::optional<T> penalty(T point, T given) const {
        if (kind_ != Kind::penalised_inflow) {
            return std::nullopt;
        }
        return static_cast<T>(8 * std::abs(speed_) / width_) * (point - given);
    }

    // Energy comes in and goes out at the rate of the squares of these.
    template <class T> [[nodiscard]] double flux_in(T given) const {
        return reads_inflow() ? speed_ * given : 0;
    }
    template <class T> [[nodiscard]] double flux_out(T point, T given) const {
        return speed_ * (reads_inflow() ? point - given : point);
    }

private:
    enum class Kind {
        outflow,
        imposed_inflow,   // the point value is the inflow
        penalised_inflow, // the point value is pulled towards the inflow
    };

    Kind kind_ = Kind::outflow;
    double speed_ = 0;
    double width_ = 1;
};

} // namespace afsbp::detail
