#include "files/csv/edge_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace afsbp::cli {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// Zero, then `value` rounded to ever more digits, as a decimal and as a multiple of π.
std::vector<double> round_numbers_near(double value) {
    const auto rounded = [](double x, int digits) {
        return parse_numeral(fmt::format("{:.{}e}", x, digits - 1)).value().value;
    };
    std::vector<double> numbers{0};
    for (int digits = 1; digits <= 17; ++digits) {
        numbers.push_back(rounded(value, digits));
        numbers.push_back(rounded(value / std::numbers::pi, digits) * std::numbers::pi);
    }
    return numbers;
}

struct RoundNumber {
    double value;
    int digits;
};

RoundNumber roundest(double value, double tolerance) {
    const std::vector<double> numbers = round_numbers_near(value);
    std::size_t i = 0;
    while (i + 1 < numbers.size() && !(std::abs(numbers[i] - value) <= tolerance)) {
        ++i;
    }
    return {numbers[i], static_cast<int>((i + 1) / 2)};
}

} // namespace

void EdgeColumn::add(const Numeral& x) {
    x_.push_back(x.value);
    significant_digits_ = std::max(significant_digits_, x.significant_digits);
    last_place_ = std::min(last_place_, x.last_place);
}

double EdgeColumn::spacing() const {
    return (x_.back() - x_.front()) / static_cast<double>(x_.size() - 1);
}

// How far an edge may be from its true place: half a unit of the last digit written, whether the
// format fixed the decimals or the significant digits.
double EdgeColumn::rounding() const {
    const double largest = std::max(std::abs(x_.front()), std::abs(x_.back()));
    const double place = std::floor(std::log10(largest)) - significant_digits_ + 1;
    const double written = std::pow(10.0, std::max<double>(place, last_place_)) / 2;
    const double small_against_cell = std::abs(spacing()) / 40;
    // Few digits, as in 0.1, 0.2, 0.4, are no excuse for a missing row.
    const double printed =
        significant_digits_ < 6 ? std::min(written, small_against_cell) : written;
    // Edges may have been computed in float, and printed with more digits than that has.
    const double computed = std::min(2e-7 * largest, small_against_cell);
    return std::max(printed, computed) + 4 * epsilon * largest;
}

// The end of the domain is extrapolated from the first and the last edge.
double EdgeColumn::end_rounding() const {
    return rounding() * (1 + 2 / static_cast<double>(x_.size() - 1));
}

std::optional<std::size_t> EdgeColumn::uneven_row() const {
    const double dx = spacing();
    if (!(dx > 0)) {
        const auto fall = std::adjacent_find(x_.begin(), x_.end(), std::greater_equal<>());
        return static_cast<std::size_t>(fall - x_.begin()) + 1;
    }
    const double tolerance = 2 * rounding();
    bool even = true;
    std::size_t worst = 1;
    const auto step_error = [&](std::size_t i) { return std::abs(x_[i] - x_[i - 1] - dx); };
    for (std::size_t i = 1; i < x_.size(); ++i) {
        even = even && std::abs(x_[i] - (x_.front() + static_cast<double>(i) * dx)) <= tolerance;
        // One misplaced edge spoils two steps alike; the first of them ends at that edge.
        worst = step_error(i) > step_error(worst) + tolerance ? i : worst;
    }
    return even ? std::nullopt : std::optional(worst);
}

bool EdgeColumn::fits(const Grid& grid, double tolerance) const {
    // From the end, where a wrong width shows first.
    for (std::size_t i = x_.size(); i-- > 0;) {
        if (!(std::abs(grid.edge(i) - x_[i]) <= tolerance)) {
            return false;
        }
    }
    return true;
}

// The file does not hold x_max, and extrapolation misses it by a few units in the last place.
std::optional<Grid> EdgeColumn::exact_grid() const {
    const double estimate = x_.back() + spacing();
    const double scale = std::max(std::abs(estimate), estimate - x_.front());
    const double half_ulp = (std::nextafter(scale, 2 * scale) - scale) / 2;
    std::vector<double> candidates = round_numbers_near(estimate);
    for (int k = 1; k <= 16; ++k) {
        candidates.push_back(estimate + k * half_ulp);
        candidates.push_back(estimate - k * half_ulp);
    }
    for (const double x_max : candidates) {
        if (x_max > x_.back() && std::abs(x_max - estimate) <= 16 * half_ulp) {
            if (const Grid grid(x_.front(), x_max, x_.size()); fits(grid, 0)) {
                return grid;
            }
        }
    }
    return std::nullopt;
}

Grid EdgeColumn::grid() const {
    if (const std::optional<Grid> exact = exact_grid()) {
        return *exact;
    }
    const Grid extrapolated(x_.front(), x_.back() + spacing(), x_.size());
    const double x_min = roundest(extrapolated.x_min(), rounding()).value;
    const double x_max = roundest(extrapolated.x_max(), end_rounding()).value;
    if (x_min < x_max && fits({x_min, x_max, x_.size()}, rounding())) {
        return {x_min, x_max, x_.size()};
    }
    return extrapolated;
}

bool EdgeColumn::spans(double x_min, double x_max) const {
    const double tolerance = std::min(rounding(), spacing() / 4);
    return std::abs(x_.front() - x_min) <= tolerance && std::abs(x_.back() - x_max) <= tolerance;
}

int EdgeColumn::last_edge_roundness() const {
    const double length = x_.back() - x_.front();
    return roundest(length + spacing(), 2 * end_rounding()).digits -
           roundest(length, 2 * rounding()).digits;
}

} // namespace afsbp::cli
