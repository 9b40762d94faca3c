// A panel starts as one box. A round takes the open boxes of many panels through these steps, and
// each box leaves at the first that resolves f:
//   1. the product rule;
//   2. bisection along its edges, which finds where jumps and kinks cross them;
//   3. if there are any, or one is nearby, a dense scan of the edges for thin tips;
//   4. slices across the curve of those breaks.
// What is left is cut into halves or quarters for the next round.
#include "projection/panels.hpp"

#include "projection/fine_rule.hpp"

#include <bit>
#include <limits>

namespace afsbp::detail {
namespace {

// A box that can change its panel's mean by less than this fraction of |f| is not cut.
constexpr double negligible_box = 1e-13;

// The scan's nodes are 1/430 of an edge apart. The cap of a disc that passes between two of them
// covers less than 1e-9 of the box, if the radius exceeds the edge.
constexpr int scan_pieces = 64;

// The most that extrapolating to the probes makes of a smooth function's tail.
constexpr double probe_gain = 1e5;

// A round takes no further panel once it has so many boxes, which bounds the memory.
constexpr std::size_t boxes_a_round = 512;
constexpr std::size_t boxes_a_call = 64;

// A box is one of `count` consecutive parts of its parent.
struct RectangleParent {
    std::size_t count = 1;
    double mean = 0;
    double tail = 0;
    bool has_breaks = false; // then the tip of a shape may reach into any part
};

struct OpenRectangle {
    Rectangle box;
    std::size_t panel;
    double share = 1; // of the panel
    RectangleParent parent{};
    int wavy_rounds =
        0; // for which an ancestor's edges have shown waves that only cutting resolves
    RectangleRule rule{};
    bool is_smooth = false; // as far as the rule's nodes show
    std::array<SegmentMean, 4> edges{};

    [[nodiscard]] bool is_panel() const { return share == 1; }
    [[nodiscard]] bool has_breaks() const {
        return std::ranges::any_of(edges, [](const auto& edge) { return !edge.breaks.empty(); });
    }
    [[nodiscard]] Average estimate() const { return {rule.mean, rule.tail()}; }
};

class PanelRefinement {
public:
    PanelRefinement(std::span<const Rectangle> panels, const Rectangle& domain, double magnitude,
                    Evaluations& f)
        : panels_(panels), domain_(domain), f_(f), means_(panels.size()) {
        allowances_.reserve(panels.size());
        for (const Rectangle& panel : panels) {
            allowances_.push_back({max_panel_values, magnitude, tolerance_on(panel)});
        }
    }

    std::vector<PanelMeans> run() && {
        while (begin_round()) {
            apply_rules();
            slice(scan_edges(bisect_edges(take_smooth_boxes())));
            // Unfinished panels go first, so few are ever open. A parent's parts stay together.
            std::vector<std::pair<std::size_t, std::size_t>> order;
            order.reserve(parts_.size());
            for (const OpenRectangle& part : parts_) {
                order.emplace_back(part.panel, order.size());
            }
            std::ranges::sort(order, std::greater());
            for (const auto& [panel, n] : order) {
                waiting_.push_back(std::move(parts_[n]));
            }
            parts_.clear();
        }
        for (std::size_t n = 0; n < means_.size(); ++n) {
            PanelMeans& panel = means_[n];
            const auto mean = static_cast<double>(panel.mean);
            panel.error = allowances_[n].resolves(panel.error, mean) ? 0 : panel.error;
            panel.magnitude = allowances_[n].magnitude;
        }
        return std::move(means_);
    }

private:
    using Boxes = std::vector<OpenRectangle*>;

    // No quadrature places a jump better than to the last bits of x and y.
    static double tolerance_on(const Rectangle& panel) {
        double tolerance = resolved_fraction;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const double position = std::max(std::abs(panel.low[axis]), std::abs(panel.high[axis]));
            tolerance = std::max(tolerance, 8 * std::numeric_limits<double>::epsilon() * position /
                                                (panel.high[axis] - panel.low[axis]));
        }
        return tolerance;
    }

    // A panel's open boxes all go into one round, so they spend its allowance in a fixed order.
    bool begin_round() {
        round_.clear();
        while (!waiting_.empty() &&
               (round_.size() < boxes_a_round || waiting_.back().panel == round_.back().panel)) {
            round_.push_back(std::move(waiting_.back()));
            waiting_.pop_back();
        }
        for (; round_.size() < boxes_a_round && started_ < panels_.size(); ++started_) {
            round_.push_back({panels_[started_], started_});
        }
        return !round_.empty();
    }

    void apply_rules() {
        constexpr auto size = static_cast<std::size_t>(RectangleRule::values);
        for (std::size_t first = 0; first < round_.size(); first += boxes_a_call) {
            const std::size_t count = std::min(boxes_a_call, round_.size() - first);
            f_.resize(count * size);
            for (std::size_t n = 0; n < count; ++n) {
                place_box_nodes(round_[first + n].box, domain_, f_.along(0) + n * size,
                                f_.along(1) + n * size);
            }
            double* values = f_.evaluate();
            for (OpenRectangle& open : std::span(round_).subspan(first, count)) {
                if (!open.is_panel()) {
                    drop_poles({values, size});
                }
                open.rule = apply_box_rule(open.box, domain_, values);
                values += size;
                if (open.is_panel()) {
                    double& magnitude = allowances_[open.panel].magnitude;
                    magnitude = std::isfinite(open.rule.magnitude)
                                    ? std::max(magnitude, open.rule.magnitude)
                                    : magnitude;
                    means_[open.panel] = {open.rule.corner, open.rule.edges};
                }
            }
        }
    }

    // The rule is exact long before the tail is small. Parts show that by agreeing with their
    // parent, while their tails fall as only a smooth function's do.
    [[nodiscard]] bool confirm_parent(std::span<const OpenRectangle> parts) const {
        const RectangleParent& parent = parts[0].parent;
        double mean = 0;
        double tail = 0;
        for (const OpenRectangle& part : parts) {
            mean += part.rule.mean / static_cast<double>(parts.size());
            tail = std::max(tail, part.rule.tail());
        }
        return !parent.has_breaks && tail < parent.tail / 32 &&
               allowances_[parts[0].panel].resolves(16 * std::abs(mean - parent.mean), mean);
    }

    // This and the next steps return the boxes that they leave open.
    Boxes take_smooth_boxes() {
        Boxes rest;
        for (std::size_t first = 0; first < round_.size(); first += round_[first].parent.count) {
            const auto parts = std::span(round_).subspan(first, round_[first].parent.count);
            const bool confirmed = confirm_parent(parts);
            for (OpenRectangle& open : parts) {
                const RectangleRule& rule = open.rule;
                const Allowance& allowance = allowances_[open.panel];
                open.is_smooth = confirmed || allowance.resolves(rule.tail(), rule.mean);
                const double unexplained = rule.surprise - probe_gain * rule.tail();
                const bool is_near_a_break =
                    open.parent.has_breaks || !allowance.resolves(unexplained, rule.mean);
                if ((open.is_smooth && !is_near_a_break) || !std::isfinite(rule.mean)) {
                    accept(open, {rule.mean});
                } else if (open.wavy_rounds > 0 && !open.is_smooth) {
                    cut_where_rough(open);
                } else {
                    rest.push_back(&open);
                }
            }
        }
        return rest;
    }

    Boxes bisect_edges(const Boxes& boxes) {
        Boxes rest;
        for (OpenRectangle* const open : follow_edges(boxes, 1)) {
            int splits = 0;
            int exhausted = 0;
            for (const SegmentMean& edge : open->edges) {
                splits = std::max(splits, edge.splits);
                exhausted += edge.splits == max_segment_splits ? 1 : 0;
            }
            if (exhausted > 1) {
                // An area takes the square of the work that was too much for its edges.
                accept(*open, open->estimate());
            } else if (open->has_breaks() || open->is_smooth) {
                rest.push_back(open);
            } else if (is_resolved(*open, open->estimate())) {
                accept(*open, {open->rule.mean});
            } else {
                open->wavy_rounds = static_cast<int>(std::bit_width(static_cast<unsigned>(splits)));
                cut_where_rough(*open);
            }
        }
        return rest;
    }

    Boxes scan_edges(const Boxes& boxes) {
        Boxes rest;
        for (OpenRectangle* const open : follow_edges(boxes, scan_pieces)) {
            if (open->has_breaks()) {
                rest.push_back(open);
            } else {
                accept(*open, {open->rule.mean});
            }
        }
        return rest;
    }

    void slice(const Boxes& boxes) {
        std::vector<std::pair<const OpenRectangle*, Slices>> plans;
        std::vector<Segment> segments;
        for (const OpenRectangle* const open : boxes) {
            Slices slices(open->box, open->edges);
            if (afford(*open, slices.count() * fine_rule::size, open->estimate())) {
                slices.append_to(segments, allowances_[open->panel], open->share);
                plans.emplace_back(open, std::move(slices));
            }
        }
        const std::vector<SegmentMean> means = means_along(segments, f_);
        std::span<const SegmentMean> rest = means;
        for (const auto& [open, slices] : plans) {
            const Average found = slices.mean(open->edges, rest.first(slices.count()));
            rest = rest.subspan(slices.count());
            if (is_resolved(*open, found)) {
                accept(*open, {found.value});
            } else {
                cut(*open, {true, true}, found);
            }
        }
    }

    // Returns the boxes whose panels could afford it.
    Boxes follow_edges(const Boxes& boxes, int pieces) {
        Boxes followed;
        std::vector<Segment> segments;
        for (OpenRectangle* const open : boxes) {
            if (afford(*open, 4 * fine_rule::size * static_cast<std::size_t>(pieces),
                       open->estimate())) {
                followed.push_back(open);
                for (std::size_t edge = 0; edge < 4; ++edge) {
                    segments.push_back(
                        edge_of(open->box, edge, allowances_[open->panel], open->share, pieces));
                }
            }
        }
        std::vector<SegmentMean> means = means_along(segments, f_);
        for (std::size_t n = 0; n < means.size(); ++n) {
            OpenRectangle& open = *followed[n / 4];
            // A weak kink shows only on a long piece.
            SegmentMean& edge = open.edges[n % 4];
            if (pieces == 1 || means[n].breaks.size() > edge.breaks.size()) {
                edge = std::move(means[n]);
            }
            if (open.is_panel() && n % 4 < 2) {
                PanelMeans& panel = means_[open.panel];
                panel.edges[n % 4] = static_cast<double>(edge.value);
                panel.error = std::max(panel.error, edge.error);
            }
        }
        return followed;
    }

    [[nodiscard]] bool is_negligible(const OpenRectangle& open, double error) const {
        return open.share * error <= negligible_box * allowances_[open.panel].magnitude;
    }

    [[nodiscard]] bool is_resolved(const OpenRectangle& open, const Average& found) const {
        const Allowance& allowance = allowances_[open.panel];
        return allowance.resolves(found.error, found.value) || is_negligible(open, found.error) ||
               (std::ranges::any_of(open.edges, &SegmentMean::is_noisy) &&
                found.error <= noise_fraction * allowance.magnitude);
    }

    void accept(const OpenRectangle& open, const Average& found) {
        means_[open.panel].mean += open.share * found.value;
        means_[open.panel].error += open.share * found.error;
    }

    // Charges the panel, or else gives up on the box.
    bool afford(const OpenRectangle& open, std::size_t values, const Average& best) {
        Allowance& allowance = allowances_[open.panel];
        if (allowance.values <= 0) {
            accept(open, best);
            return false;
        }
        allowance.values -= static_cast<std::int64_t>(values);
        return true;
    }

    void cut_where_rough(const OpenRectangle& open) {
        const Place& tails = open.rule.tails;
        cut(open, {tails[0] > tails[1] / 256, tails[1] > tails[0] / 256}, open.estimate());
    }

    void cut(const OpenRectangle& open, std::array<bool, 2> along, const Average& best) {
        Rectangle parts[4] = {open.box};
        std::size_t count = 1;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const double low = open.box.low[axis];
            const double high = open.box.high[axis];
            const double middle = fine_rule::place(low, high, fine_rule::middle);
            if (along[axis] && low < middle && middle < high) {
                for (std::size_t n = 0; n < count; ++n) {
                    parts[count + n] = parts[n];
                    parts[n].high[axis] = parts[count + n].low[axis] = middle;
                }
                count *= 2;
            }
        }
        if (count == 1) {
            accept(open, best);
        } else if (afford(open, count * RectangleRule::values, best)) {
            const RectangleParent parent{count, open.rule.mean, open.rule.tail(),
                                         open.has_breaks()};
            for (const Rectangle& part : std::span(parts, count)) {
                parts_.push_back({part, open.panel, open.share / static_cast<double>(count), parent,
                                  std::max(open.wavy_rounds - 1, 0)});
            }
        }
    }

    std::span<const Rectangle> panels_;
    const Rectangle& domain_;
    Evaluations& f_;
    std::vector<PanelMeans> means_;
    std::vector<Allowance> allowances_;
    std::size_t started_ = 0;
    std::vector<OpenRectangle> waiting_;
    std::vector<OpenRectangle> round_;
    std::vector<OpenRectangle> parts_;
};

} // namespace

std::vector<PanelMeans> means_over(std::span<const Rectangle> panels, const Rectangle& domain,
                                   double magnitude, Evaluations& f) {
    return PanelRefinement(panels, domain, magnitude, f).run();
}

} // namespace afsbp::detail
