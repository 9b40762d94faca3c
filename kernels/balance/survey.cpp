#include "balance/survey.hpp"

#include <cmath>
#include <limits>

namespace afsbp::detail {
namespace {

// Throws for the first node whose value is not finite, or not from `low` to `high`.
template <class T>
void require_within(const BoxStrip<T>& strip, const T* values, Index row, double low, double high,
                    const std::string& name, const std::string& demand) {
    const Box& box = strip.problem.box();
    const Columns own = strip.axes[0].own;
    for (Index line = row == strip.axes[1].own.first ? 0 : 1; line >= 0; --line) {
        for (Index node = 2 * own.first; node <= 2 * own.last; ++node) {
            const double value =
                values[(2 * line + node % 2) * strip.shape.width + (node + 1) / 2 - strip.origin];
            if (!std::isfinite(value) || value < low || value > high) {
                reject(
                    "the state is not admissible: ", name, " is ", to_text(value, 6),
                    " at x = ", to_text(place_of_node(box, 0, node), 9),
                    box.dimensions() == 2
                        ? ", y = " + to_text(place_of_node(box, 1, 2 * row - line), 9)
                        : "",
                    ", but must be ", std::isfinite(value) ? demand : "finite",
                    std::isfinite(value) && (node % 2 != 0 || line != 0)
                        ? "; that is the middle of a parabola, which initial_state keeps admissible"
                        : "");
            }
        }
    }
}

} // namespace

template <class T>
void survey_rows(const BoxStrip<T>& strip, const BoxPass<T>& pass, const RowRing<T>& nodes,
                 RowRange rows, std::array<RowRing<T>, 2> scratch, Reduction& found) {
    const bool is_plane = strip.shape.lines == 2;
    const EquationTraits& traits = strip.problem.equation().traits();
    const bool diagnoses = pass.phase == BoxPhase::diagnose;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    bool is_admissible = true;
    // Calls see(the extent) for each row of a ring's field.
    const auto inspect = [&](const RowRing<T>& ring, std::size_t field, const auto& describe,
                             double low, double high, const auto& see) {
        for (Index row = rows.first; row <= rows.last; ++row) {
            const T* const values = ring.row(row) + static_cast<Index>(field) * strip.shape.pitch;
            if (diagnoses) {
                const auto [name, demand] = describe();
                require_within(strip, values, row, low, high, name, demand);
            }
            const RowExtent<T> extent = own_extent(strip, values, row);
            is_admissible = is_admissible && extent.is_finite;
            see(extent);
        }
    };
    for (std::size_t field = 0; field < traits.fields; ++field) {
        const auto describe = [&] {
            return std::pair(traits.names[field], "within the bounds [" + to_text(strip.lower, 9) +
                                                      ", " + to_text(strip.upper, 9) + "]");
        };
        inspect(nodes, field, describe, field == 0 ? strip.lower - pass.slack : -infinity,
                field == 0 ? strip.upper + pass.slack : infinity, [&](const RowExtent<T>& extent) {
                    if (field == 0) {
                        found.add_extent(extent.lowest, extent.highest);
                    }
                });
    }
    strip.clip(nodes, rows);
    scratch[0].first = scratch[1].first = rows.first;
    if (is_admissible && strip.physics.positive_measures) {
        strip.call(strip.physics.positive_measures, rows, nodes, scratch[0], nullptr,
                   pass.end_time);
        for (std::size_t n = 0; n < traits.measure_names.size(); ++n) {
            inspect(
                scratch[0], n,
                [&] { return std::pair("the " + traits.measure_names[n], "positive"); },
                std::numeric_limits<double>::denorm_min(), infinity,
                [&](const RowExtent<T>& extent) {
                    is_admissible = is_admissible && extent.lowest > 0;
                });
        }
    }
    if (is_admissible && pass.finds_speeds) {
        strip.call(strip.physics.flux, rows, nodes, scratch[0], is_plane ? &scratch[1] : nullptr,
                   pass.end_time);
        for (std::size_t axis = 0; axis < (is_plane ? 2U : 1U); ++axis) {
            inspect(
                scratch[axis], traits.fields,
                [] { return std::pair("the wave speed", "0 or more"); }, 0, infinity,
                [&](const RowExtent<T>& extent) {
                    is_admissible = is_admissible && extent.lowest >= 0;
                    found.waves.at_end[axis] =
                        std::max<double>(found.waves.at_end[axis], extent.highest);
                });
        }
    }
    found.add_failure(is_admissible ? 0 : 1);
}

template void survey_rows(const BoxStrip<double>&, const BoxPass<double>&, const RowRing<double>&,
                          RowRange, std::array<RowRing<double>, 2>, Reduction&);
template void survey_rows(const BoxStrip<float>&, const BoxPass<float>&, const RowRing<float>&,
                          RowRange, std::array<RowRing<float>, 2>, Reduction&);

} // namespace afsbp::detail
