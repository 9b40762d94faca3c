#include "stepping/stages/mesh_ends.hpp"

#include "operators/mesh/speed_field.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace afsbp::detail {

template <class T>
MeshEnds<T>::MeshEnds(LocalDomain domain, const Transport& problem, const Tableau& tableau)
    : domain_(std::move(domain)), rules_{SpeedField::of(problem).ends,
                                         static_cast<Index>(problem.mesh().cells())},
      inflow_(problem.inflow()), weights_(tableau.b()) {
    for (const std::vector<double>& row : tableau.a()) {
        nodes_.push_back(std::accumulate(row.begin(), row.end(), 0.0));
    }
}

template <class T> std::span<T> MeshEnds<T>::begin(std::span<T> u) {
    own_end_point_ = u.size() % 2 == 1 ? &u.back() : nullptr;
    const auto own = [&](Reduction& reduction) {
        reduction.ends.end_point = own_end_point_ != nullptr ? *own_end_point_ : 0;
    };
    data_[0].end_point = static_cast<T>(domain_.together(own).ends.end_point);
    return u.first(u.size() / 2 * 2);
}

template <class T>
std::optional<double> MeshEnds<T>::evaluate(std::size_t index, Progress& clock,
                                            const StopCriterion& criterion, const Step& step) {
    const std::size_t stages = nodes_.size();
    double t[max_stages + 1];
    double g[max_stages + 1] = {};
    for (std::size_t i = 0; i < stages; ++i) {
        t[i] = stage_time(clock, criterion, step.dt, nodes_[i]);
    }
    record_step(clock, criterion, step);
    // A relaxed last step misses the end time a little, but the clock shows that time.
    t[stages] = clock.time;
    const std::size_t count =
        stages + (std::ranges::any_of(rules_.at, &EndRule::sets_point) ? 1 : 0);
    inflow_.batches()({t, count}, {g, count});
    for (std::size_t i = 0; i < count; ++i) {
        if (!(std::abs(g[i]) <= std::numeric_limits<T>::max())) {
            return t[i];
        }
    }
    EndData<T>& data = data_[index];
    double rate = 0;
    for (std::size_t i = 0; i < stages; ++i) {
        data.inflow[i] = static_cast<T>(g[i]);
        for (const EndRule& rule : rules_.at) {
            const double flux = rule.flux_in(data.inflow[i]);
            rate += weights_[i] * flux * flux;
        }
    }
    data.inflow_after = static_cast<T>(g[stages]);
    energy_in_[index] = step.gamma * step.dt * rate;
    return std::nullopt;
}

template <class T>
int MeshEnds<T>::plan(const Progress& progress, const StopCriterion& criterion, const Step& step,
                      int count) {
    if (std::ranges::none_of(rules_.at, &EndRule::reads_inflow)) {
        return count;
    }
    int steps = 0;
    domain_.together([&](Reduction& reduction) {
        for (Progress ahead = progress; steps < count; ++steps) {
            const auto bad_time = evaluate(static_cast<std::size_t>(steps), ahead, criterion, step);
            if (bad_time && steps == 0) {
                throw StepError(progress.steps + 1,
                                "the inflow is not finite at t = " + to_text(*bad_time));
            }
            if (bad_time) {
                break;
            }
        }
        reduction.digest = static_cast<std::uint64_t>(steps);
    });
    return steps;
}

template <class T>
void MeshEnds<T>::accept(const EndReport& report, int steps, Progress& progress) {
    data_[0].end_point = static_cast<T>(report.end_point);
    if (own_end_point_ != nullptr) {
        *own_end_point_ = data_[0].end_point;
    }
    for (std::size_t step = 0; std::cmp_less(step, steps); ++step) {
        progress.energy_in += energy_in_[step];
        progress.energy_out += report.energy_out[step];
    }
}

template class MeshEnds<double>;
template class MeshEnds<float>;

} // namespace afsbp::detail
