#include "stepping/transport/ends.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace afsbp::detail {

template <class T>
MeshEnds<T>::MeshEnds(LocalDomain domain, Transport problem, const Tableau& tableau)
    : domain_(std::move(domain)), problem_(std::move(problem)), weights_(tableau.b()) {
    for (const std::vector<double>& row : tableau.a()) {
        nodes_.push_back(std::accumulate(row.begin(), row.end(), 0.0));
    }
}

template <class T> std::span<T> MeshEnds<T>::begin(std::span<T> u) {
    own_end_point_ = u.size() % 2 == 1 ? &u.back() : nullptr;
    if (problem_.mesh().is_open()) {
        const auto own = [&](Reduction& reduction) {
            reduction.sum = own_end_point_ != nullptr ? *own_end_point_ : 0;
        };
        end_point_ = static_cast<T>(domain_.together(own).sum);
    }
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
    const std::size_t count = stages + (problem_.scheme() == Scheme::upwind ? 1 : 0);
    problem_.inflow().batches()({t, count}, {g, count});
    for (std::size_t i = 0; i < count; ++i) {
        if (!(std::abs(g[i]) <= std::numeric_limits<T>::max())) {
            return t[i];
        }
    }
    EndData<T>& data = data_[index];
    double rate = 0;
    for (std::size_t i = 0; i < stages; ++i) {
        data.inflow[i] = static_cast<T>(g[i]);
        for (const MeshEnd& end : SpeedField::of(problem_).ends) {
            const double flux = end.is_inflow ? end.speed * data.inflow[i] : 0;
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
    steps_ = count;
    if (!SpeedField::of(problem_).has_inflow()) {
        return steps_;
    }
    domain_.together([&](Reduction& reduction) {
        Progress ahead = progress;
        for (steps_ = 0; steps_ < count; ++steps_) {
            const auto bad_time =
                evaluate(static_cast<std::size_t>(steps_), ahead, criterion, step);
            if (bad_time && steps_ == 0) {
                throw StepError(progress.steps + 1,
                                "the inflow is not finite at t = " + to_text(*bad_time));
            }
            if (bad_time) {
                break;
            }
        }
        reduction.digest = static_cast<std::uint64_t>(steps_);
    });
    return steps_;
}

template <class T> void MeshEnds<T>::accept(const Reduction& total, int steps, Progress& progress) {
    if (!problem_.mesh().is_open()) {
        return;
    }
    end_point_ = static_cast<T>(total.products.sums[0]);
    if (own_end_point_ != nullptr) {
        *own_end_point_ = end_point_;
    }
    for (std::size_t step = 0; std::cmp_less(step, steps); ++step) {
        progress.energy_in += energy_in_[step];
        progress.energy_out += total.products.sums[1 + step];
    }
}

template class MeshEnds<double>;
template class MeshEnds<float>;

} // namespace afsbp::detail
