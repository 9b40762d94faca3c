#include "balance/exterior.hpp"

#include <cmath>

namespace afsbp::detail {
namespace {

// Repeats each array's last value up to the pitch.
template <class T>
void spread(std::span<const double> values, std::size_t count, T* to, std::size_t pitch) {
    for (std::size_t first = 0; first < values.size(); first += count, to += pitch) {
        for (std::size_t i = 0; i < pitch; ++i) {
            to[i] = static_cast<T>(values[first + std::min(i, count - 1)]);
        }
    }
}

} // namespace

template <class T>
Exterior<T>::Exterior(const BalanceLaw& problem, int axis, bool is_high, Columns nodes,
                      std::size_t times, Isa isa)
    : problem_(problem), axis_(axis), is_high_(is_high), nodes_(nodes), isa_(isa),
      fields_(problem.equation().fields()),
      inputs_(fields_ + problem.equation().traits().coefficients.size()),
      pitch_(round_up(static_cast<std::size_t>(nodes.last - nodes.first + 1), per_line<T>)),
      level_size_(flux_offset(2)), storage_(times * level_size_, {.threads = 1}) {
    const Box& box = problem.box();
    const double across = is_high ? box.grid(axis).x_max() : box.grid(axis).x_min();
    for (Index node = nodes.first; node <= nodes.last; ++node) {
        for (int own = 0; own < box.dimensions(); ++own) {
            places_[static_cast<std::size_t>(own)].push_back(
                own == axis ? across : place_of_node(box, own, node));
        }
    }
    const std::size_t count = places_[0].size();
    if (const FieldFunction& coefficients = problem.equation().traits().coefficients) {
        values_.resize(coefficients.size() * count);
        coefficients(0, places_[0], places_[1], values_);
        for (std::size_t level = 0; level < times; ++level) {
            spread(values_, count, &storage_[level * level_size_ + fields_ * pitch_], pitch_);
        }
    }
    values_.resize(fields_ * count);
}

template <class T>
void Exterior<T>::evaluate(std::size_t level, double time, std::array<double, 2>& speeds,
                           Reduction& found) {
    const std::size_t count = places_[0].size();
    const int dimensions = problem_.box().dimensions();
    T* const u = &storage_[level * level_size_];
    problem_.box().side(axis_, is_high_).exterior()(time, places_[0], places_[1], values_);
    spread(values_, count, u, pitch_);
    problem_.equation().template functions<T>().flux(
        {pitch_, pitch_, u, u + flux_offset(0), dimensions == 2 ? u + flux_offset(1) : nullptr, 0,
         time, isa_});
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k <= fields_; ++k) {
            if ((k < fields_ && !std::isfinite(u[k * pitch_ + i])) ||
                !std::isfinite(u[flux_offset(axis_) + k * pitch_ + i])) {
                constexpr const char* names[2][2] = {{"left", "right"}, {"bottom", "top"}};
                reject("the exterior state of the ", names[axis_][is_high_],
                       " side, or its flux or wave speed, is not finite at t = ", time,
                       dimensions == 2
                           ? ", x = " + to_text(places_[0][i]) + ", y = " + to_text(places_[1][i])
                           : "");
            }
        }
        for (int axis = 0; axis < dimensions; ++axis) {
            double& speed = speeds[static_cast<std::size_t>(axis)];
            speed = std::max<double>(speed, u[flux_offset(axis) + fields_ * pitch_ + i]);
        }
        found.add_extent(u[i], u[i]);
    }
}

template class Exterior<double>;
template class Exterior<float>;

} // namespace afsbp::detail
