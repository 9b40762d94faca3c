// Bisection, breadth first: each round cuts the unresolved pieces of all segments in two.
#include "projection/segments.hpp"

#include "projection/fine_rule.hpp"

namespace afsbp::detail {
namespace {

// A piece that can change its panel's mean by less than this fraction of |f| is not cut.
constexpr double negligible_piece = 1e-15;

// So many cuts in a row that each left one half unresolved have found a jump or a kink.
constexpr int cuts_to_a_break = 3;

constexpr std::size_t pieces_a_call = 1024;

struct SegmentPiece {
    std::size_t segment;
    double begin;
    double end;
    double share;
    double parent_tail = 0;
    int one_sided = 0; // cuts in a row that resolved the other half
    int stalled = 0;   // cuts in a row that smoothed neither half
    fine_rule::Result rule{};
    std::size_t cut_node = fine_rule::middle;
};

// Beside a jump, which so ends up in the shorter part and near its end. Else in the middle.
std::size_t node_to_cut_at(const double* values) {
    double variation = 0;
    double largest = 0;
    std::size_t gap = 0;
    for (std::size_t i = 0; i < fine_rule::last; ++i) {
        const double change = std::abs(values[i + 1] - values[i]);
        variation += change;
        gap = change > largest ? i : gap;
        largest = std::max(largest, change);
    }
    if (!(largest > 0.9 * variation)) {
        return fine_rule::middle;
    }
    return gap < fine_rule::middle ? gap + 1 : gap;
}

class SegmentBisection {
public:
    SegmentBisection(std::span<const Segment> segments, Evaluations& f)
        : segments_(segments), f_(f), means_(segments.size()) {}

    std::vector<SegmentMean> run() && {
        std::vector<SegmentPiece> pieces = first_pieces();
        apply_rule(pieces);
        for (const SegmentPiece& piece : pieces) {
            settle(piece);
        }
        while (!halves_.empty()) {
            pieces.swap(halves_);
            halves_.clear();
            apply_rule(pieces);
            for (std::size_t n = 0; n < pieces.size(); n += 2) {
                settle_halves(pieces[n], pieces[n + 1]);
            }
        }
        return std::move(means_);
    }

private:
    [[nodiscard]] std::vector<SegmentPiece> first_pieces() const {
        std::vector<SegmentPiece> pieces;
        for (std::size_t n = 0; n < segments_.size(); ++n) {
            const Segment& segment = segments_[n];
            const double share = 1.0 / segment.pieces;
            const auto edge = [&](int k) {
                return k == segment.pieces
                           ? segment.end
                           : segment.begin + (segment.end - segment.begin) * (k * share);
            };
            for (int k = 0; k < segment.pieces; ++k) {
                pieces.push_back({n, edge(k), edge(k + 1), share});
            }
        }
        return pieces;
    }

    void apply_rule(std::span<SegmentPiece> pieces) {
        for (std::size_t first = 0; first < pieces.size(); first += pieces_a_call) {
            const auto some = pieces.subspan(first, std::min(pieces_a_call, pieces.size() - first));
            f_.resize(some.size() * fine_rule::size);
            for (std::size_t n = 0; n < some.size(); ++n) {
                const Segment& segment = segments_[some[n].segment];
                double* const along = f_.along(segment.axis) + n * fine_rule::size;
                double* const across = f_.along(1 - segment.axis) + n * fine_rule::size;
                for (std::size_t i = 0; i < fine_rule::size; ++i) {
                    along[i] = fine_rule::place(some[n].begin, some[n].end, i);
                    across[i] = segment.across;
                }
            }
            double* values = f_.evaluate();
            drop_poles({values, some.size() * fine_rule::size});
            for (SegmentPiece& piece : some) {
                piece.rule = fine_rule::apply(values);
                piece.cut_node = is_resolved(piece) ? fine_rule::middle : node_to_cut_at(values);
                values += fine_rule::size;
            }
        }
    }

    [[nodiscard]] bool is_resolved(const SegmentPiece& piece) const {
        const Segment& segment = segments_[piece.segment];
        return segment.allowance->resolves(piece.rule.tail, piece.rule.mean) ||
               segment.weight * piece.share * piece.rule.tail <=
                   negligible_piece * segment.allowance->magnitude ||
               piece.stalled >= 2;
    }

    void settle_halves(SegmentPiece& left, SegmentPiece& right) {
        SegmentMean& mean = means_[left.segment];
        // A jump or a kink lies in one half only, and a smooth function stalls only by accident.
        const auto [least, most] = std::minmax(left.rule.tail, right.rule.tail);
        const bool stalls = least > left.parent_tail / 16 &&
                            most <= noise_fraction * segments_[left.segment].allowance->magnitude;
        left.stalled = right.stalled = stalls ? left.stalled + 1 : 0;
        mean.is_noisy = mean.is_noisy || left.stalled >= 2;

        const int one_sided = left.one_sided;
        left.one_sided = is_resolved(right) ? one_sided + 1 : 0;
        right.one_sided = is_resolved(left) ? one_sided + 1 : 0;
        const bool left_ends = settle(left);
        const bool right_ends = settle(right);
        if (left_ends && right_ends && one_sided >= cuts_to_a_break) {
            mean.breaks.push_back(left.end);
        }
    }

    // On the last few doubles, the nodes near an end round to that end.
    static double place_to_cut(const SegmentPiece& piece) {
        const double cut = fine_rule::place(piece.begin, piece.end, piece.cut_node);
        return piece.begin < cut && cut < piece.end
                   ? cut
                   : fine_rule::place(piece.begin, piece.end, fine_rule::middle);
    }

    // Adds the piece to its segment's mean, or else cuts it and returns false.
    bool settle(const SegmentPiece& piece) {
        SegmentMean& mean = means_[piece.segment];
        if (!is_resolved(piece)) {
            Allowance& allowance = *segments_[piece.segment].allowance;
            const double cut = place_to_cut(piece);
            if (piece.begin < cut && cut < piece.end && mean.splits < max_segment_splits &&
                allowance.values > 0) {
                ++mean.splits;
                allowance.values -= 2 * std::ssize(fine_rule::nodes);
                SegmentPiece left = piece;
                left.parent_tail = piece.rule.tail;
                SegmentPiece right = left;
                left.end = right.begin = cut;
                left.share *= (cut - piece.begin) / (piece.end - piece.begin);
                right.share -= left.share;
                halves_.insert(halves_.end(), {left, right});
                return false;
            }
            mean.error += piece.share * piece.rule.tail;
        }
        mean.value += piece.share * piece.rule.mean;
        return true;
    }

    std::span<const Segment> segments_;
    Evaluations& f_;
    std::vector<SegmentMean> means_;
    std::vector<SegmentPiece> halves_;
};

} // namespace

std::vector<SegmentMean> means_along(std::span<const Segment> segments, Evaluations& f) {
    return SegmentBisection(segments, f).run();
}

} // namespace afsbp::detail
