// The formula of Hopf and Lax. Past a shock, several characteristics reach a place x. For a convex
// flux the right one, from the foot y with the value u, has the least
//
//     action = ∫ initial up to y  +  (x - y) u  -  t f(u),
//
// and for a concave flux the greatest. The feet fall into branches, within each of which the
// characteristics do not cross. One branch gives way to a later one at a shock, and never returns.
#include "exact/characteristics.hpp"

#include <memory>
#include <vector>

namespace afsbp {
namespace {

using namespace detail;

class EntropySolution {
public:
    EntropySolution(const ConservationLaw& law, const Function& initial, double time)
        : law_(law), curves_(law, initial), time_(time), feet_(feet_per_period(law.grid)),
          spacing_(law.grid.length() / static_cast<double>(feet_)) {
        sample_feet();
        for (std::size_t first = 0, last = 0; first < ends_.size(); first = ++last) {
            while (last + 1 < ends_.size() && ends_[last + 1] >= ends_[last]) {
                ++last;
            }
            if (last > first) {
                add_branch({first, last, law.grid.x_min()});
            }
        }
    }

    double operator()(double x) const {
        x = wrapped(law_.grid, x);
        const auto after = std::ranges::upper_bound(branches_, x, {}, &Branch::from);
        return std::isnan(x) ? x : on_branch(after[-1], x).value;
    }

private:
    // Its first and last foot, and the place from which it is the right one.
    struct Branch {
        std::size_t first;
        std::size_t last;
        double from;
    };

    [[nodiscard]] double foot(std::size_t index) const {
        return origin_ + static_cast<double>(index) * spacing_;
    }

    // Follows the characteristics from four periods. No others matter, since each that survives
    // ends within a period of where the mean value would.
    void sample_feet() {
        const Grid& grid = law_.grid;
        const Grid fine(grid.x_min(), grid.x_max(), feet_);
        const Vector<double> u =
            project(fine, [&](double x) { return curves_.value_at(x); }, {.threads = 1});
        const auto [low, high] = std::ranges::minmax(u);
        if (!std::ranges::all_of(u, [](double value) { return std::isfinite(value); })) {
            reject("the initial values are not finite");
        }
        if (!wave_speeds(law_.flux, low, high).is_convex_or_concave) {
            reject("the flux is neither convex nor concave on [", to_text(low, 6), ", ",
                   to_text(high, 6), "], so its entropy solution is not known");
        }
        sign_ = curves_.speed_of(low) <= curves_.speed_of(high) ? 1 : -1;
        values_ = sign_ > 0 ? Bracket{low, high} : Bracket{high, low};
        const double drift =
            time_ * curves_.speed_of(
                        std::clamp(integral(fine, u, {.threads = 1}) / grid.length(), low, high));
        if (!(std::abs(drift) + time_ * std::abs(curves_.speed_of(high) - curves_.speed_of(low)) <
              1e9 * grid.length())) {
            reject("at t = ", time_, " the waves have gone round too often to be followed");
        }
        origin_ = grid.x_min() - std::ceil(drift / grid.length() + 1) * grid.length();
        long double sum = 0;
        for (std::size_t index = 0; index <= 4 * feet_; ++index) {
            ends_.push_back(foot(index) + time_ * curves_.speed_from(foot(index)));
            integrals_.push_back(static_cast<double>(sum));
            sum += u[2 * (index % feet_) + 1] * spacing_;
        }
    }

    // Beyond its ends, a branch goes on as a fan from its outermost foot.
    [[nodiscard]] Sample on_branch(const Branch& branch, double x) const {
        if (x < ends_[branch.first] || x >= ends_[branch.last]) {
            const double end = foot(x < ends_[branch.first] ? branch.first : branch.last);
            const auto reaches = [&](double u) { return end + time_ * curves_.speed_of(u); };
            return {end, x <= reaches(values_.low)    ? values_.low
                         : x >= reaches(values_.high) ? values_.high
                                                      : curves_.in_fan(x, time_, end, values_)};
        }
        const auto after = static_cast<std::size_t>(
            std::upper_bound(&ends_[branch.first], &ends_[branch.last], x) - ends_.data());
        return curves_.along(x, time_, {foot(after - 1), foot(after)});
    }

    // Times sign_, so that the least is right for either kind of flux.
    [[nodiscard]] double action(const Branch& branch, double x) const {
        const auto [y, u] = on_branch(branch, x);
        const auto before = static_cast<std::size_t>((y - origin_) / spacing_);
        const double edges[2] = {foot(before), y};
        const BatchFunction initial = [&](std::span<const double> at, std::span<double> values) {
            std::ranges::transform(at, values.begin(),
                                   [&](double z) { return curves_.value_at(z); });
        };
        double values[2];
        initial(edges, values);
        const double rest =
            y > edges[0] ? (y - edges[0]) * CellAverages(initial, 1).between(edges, values)[0].value
                         : 0;
        double f = 0;
        double speed = 0;
        law_.flux({&u, 1}, {&f, 1}, {&speed, 1});
        return sign_ * (integrals_[before] + rest + (x - y) * u - time_ * f);
    }

    // Keeps the lower envelope of the branches' actions over the domain.
    void add_branch(Branch next) {
        const Grid& grid = law_.grid;
        for (; !branches_.empty(); branches_.pop_back()) {
            const Branch& last = branches_.back();
            const auto excess = [&](double x) { return action(last, x) - action(next, x); };
            if (excess(grid.x_max()) <= 0) {
                return;
            }
            if (excess(last.from) < 0) {
                const double width = 1e-15 * (std::abs(grid.x_min()) + std::abs(grid.x_max()));
                next.from = close_in(excess, {last.from, grid.x_max()}, width, 0).high;
                break;
            }
        }
        branches_.push_back(next);
    }

    ConservationLaw law_;
    LawCharacteristics curves_;
    double time_;
    std::size_t feet_;
    double spacing_;
    double origin_ = 0;
    double sign_ = 1;
    Bracket values_{}; // the slowest and the fastest
    // For each foot: where its characteristic ends, and the initial values' integral up to it.
    std::vector<double> ends_;
    std::vector<double> integrals_;
    std::vector<Branch> branches_;
};

} // namespace

Function entropy_solution(const ConservationLaw& law, const Function& initial, double time) {
    require_time(time);
    if (time == 0) {
        return continued(law.grid, initial);
    }
    return [solution = std::make_shared<const EntropySolution>(law, initial, time)](double x) {
        return (*solution)(x);
    };
}

} // namespace afsbp
