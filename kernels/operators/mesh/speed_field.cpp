#include "operators/mesh/speed_field.hpp"

#include "operators/mesh/cell_speeds.hpp"
#include "runtime/reduce.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::detail {
namespace {

// Adds up to what holds for all of its cells.
struct SpeedSurvey {
    static constexpr double infinity = std::numeric_limits<double>::infinity();

    double lowest = infinity;
    double highest = -infinity;
    double crossing_time = infinity;
    double narrowest = infinity;
    double checksum = 0;

    void operator+=(const SpeedSurvey& other) {
        lowest = std::min(lowest, other.lowest);
        highest = std::max(highest, other.highest);
        crossing_time = std::min(crossing_time, other.crossing_time);
        narrowest = std::min(narrowest, other.narrowest);
        checksum += other.checksum;
    }
};

SpeedSurvey survey(const SpeedField& field, const Execution& execution) {
    const Mesh& mesh = field.mesh;
    const std::size_t cells = field.is_constant() ? 1 : mesh.cells();
    const int threads = team_size(execution, cells, tuning::threaded_function_cells);
    return sum_over_blocks<SpeedSurvey>(cells, threads, execution, [&](Range block) {
        SpeedSurvey found;
        visit_speeds(mesh, field.speed, block, [&](std::size_t cell, const CellSpeeds& c) {
            const auto [low, high] =
                std::minmax({c.left, c.inner[0], c.centre, c.inner[1], c.right});
            const double fastest = std::max(-low, high);
            const double width = mesh.width(cell);
            found += {low, high, fastest > 0 ? width / fastest : SpeedSurvey::infinity, width,
                      mesh.edge(cell) + c.centre};
        });
        return found;
    });
}

// The kernels take an edge's slope from the side that the sign bit of its speed points away from,
// so even a speed of zero has to name one.
double with_upwind_side(double speed, Side if_still) {
    return speed != 0 ? speed : if_still == Side::left ? 0.0 : -0.0;
}

// A still cell is left out, since the kernels already leave its points alone.
bool spreads(const CellSpeeds& c) {
    const bool is_still = c.left == 0 && c.inner[0] == 0 && c.inner[1] == 0 && c.right == 0;
    return c.left <= 0 && c.right >= 0 && !is_still;
}

// A point with c = 0 goes with the cell on its right, if it has one.
template <class T>
void add_spreading_points(Index cell, double width, const CellSpeeds& c, bool has_end_point,
                          std::vector<SpreadingPoint<T>>& points) {
    const double rise = c.right - c.left;
    const auto add = [&](Index edge, double speed, double far_speed) {
        // Of the parabola through the three speeds. Unclipped, it could make the point value grow.
        const double slope = (edge == cell ? -1 : 1) * (3 * speed - 4 * c.centre + far_speed);
        points.push_back(
            {edge, cell, narrow_to<T>("the speed over a cell's width", std::abs(speed) / width),
             narrow_to<T>("the speed's slope", std::clamp(slope, 0.0, 2 * rise) / width)});
    };
    add(cell, c.left, c.right);
    if (c.right > 0 || has_end_point) {
        add(cell + 1, c.right, c.left);
    }
}

} // namespace

SpeedField::SpeedField(Mesh on, AnyFunction given, Scheme for_scheme, const Execution& execution)
    : mesh(std::move(on)), speed(std::move(given)), scheme(for_scheme), execution_(execution) {
    const SpeedSurvey found = survey(*this, execution);
    has_one_sign = found.lowest > 0 || found.highest < 0;
    wind = scheme == Scheme::central ? Wind::central
           : !has_one_sign           ? Wind::changing
           : found.lowest > 0        ? Wind::rightward
                                     : Wind::leftward;
    crossing_time = std::isfinite(found.crossing_time) ? found.crossing_time : found.narrowest;
    checksum = found.checksum;

    fastest = std::max(-found.lowest, found.highest);
    if (!mesh.is_open()) {
        const double first = speed.at(mesh.x_min());
        const double last = speed.at(mesh.x_max());
        if (!(std::abs(first - last) <= 1e-9 * fastest)) {
            reject("on a periodic mesh the speed must be the same at both ends, but is ", first,
                   " at x = ", mesh.x_min(), " and ", last, " at x = ", mesh.x_max());
        }
        return;
    }
    for (const std::size_t side : {0U, 1U}) {
        const std::size_t cell = side == 0 ? 0 : mesh.cells() - 1;
        double at_end = 0;
        visit_speeds(mesh, speed, {cell, cell + 1}, [&](std::size_t, const CellSpeeds& c) {
            at_end = side == 0 ? c.left : c.right;
        });
        // sin(2π) is not quite 0, but lets nothing in.
        const bool is_rounding = !has_one_sign && std::abs(at_end) <= 1e-14 * fastest;
        ends[side] =
            EndRule(static_cast<Side>(side), is_rounding ? 0 : at_end, mesh.width(cell), scheme);
    }
}

template <class T> CoefficientTable<T> SpeedField::tabulate(Range cells) const {
    constexpr Index margin = CoefficientTable<T>::margin;
    const auto all = static_cast<Index>(mesh.cells());
    const Index total = is_constant() ? std::min(all, 3 * CoefficientTable<T>::span) : all;
    const Index first = is_constant() ? 0 : static_cast<Index>(cells.begin);
    const auto size = static_cast<std::size_t>(
        (is_constant() ? total : static_cast<Index>(cells.size())) + 2 * margin);
    const bool needs_both = wind == Wind::changing || wind == Wind::central;
    const auto array = [&](bool is_needed) { return Vector<T>(is_needed ? size : 0, execution_); };
    CoefficientTable<T> table{wind,        first,       all - total,
                              array(true), array(true), {array(true), array(needs_both)}};

    std::mutex spreading_mutex;
    const auto fill = [&](std::size_t slot, std::size_t cell, CellSpeeds c) {
        const double width = mesh.width(cell);
        const bool is_left_end = mesh.is_open() && cell == 0;
        const bool is_right_end = mesh.is_open() && cell + 1 == mesh.cells();
        c.left = is_left_end ? ends[0].speed() : c.left;
        c.right = is_right_end ? ends[1].speed() : c.right;
        const T inverse_width = narrow_to<T>("1 over a cell's width", 1 / width);
        table.speed[slot] = narrow_to<T>("the speed", with_upwind_side(c.left, Side::right));
        table.inverse_width[slot] =
            wind != Wind::central && c.centre < 0 ? -inverse_width : inverse_width;
        // A Radau rule serves an edge where the flow leaves. Its inner speed must point the same
        // way, or a mode grows in a cell within which c changes sign twice.
        const double rightward = std::abs(c.inner[0]);
        const double leftward = -std::abs(c.inner[1]);
        table.inner[0][slot] = narrow_to<T>("the speed", wind == Wind::central    ? c.centre
                                                         : wind == Wind::leftward ? leftward
                                                                                  : rightward);
        if (wind == Wind::changing) {
            table.inner[1][slot] = narrow_to<T>("the speed", leftward);
            if (spreads(c)) {
                const std::scoped_lock lock(spreading_mutex);
                add_spreading_points(first - margin + static_cast<Index>(slot), width, c,
                                     is_right_end, table.spreading);
            }
        } else if (wind == Wind::central && !is_left_end) {
            const double before = mesh.width((cell > 0 ? cell : mesh.cells()) - 1);
            table.inner[1][slot] = static_cast<T>(before / (before + width));
        }
    };
    run_team(team_size(execution_, size, tuning::threaded_function_cells), execution_,
             [&](const Team& team) {
                 const Range slots = team.share(size);
                 for (std::size_t slot = slots.begin; slot < slots.end;) {
                     const Index place = first - margin + static_cast<Index>(slot);
                     const auto cell = static_cast<std::size_t>((place % total + total) % total);
                     if (!mesh.is_open() || (place >= 0 && place < total)) {
                         const Range run{cell, std::min(static_cast<std::size_t>(total),
                                                        cell + slots.end - slot)};
                         visit_speeds(mesh, speed, run, [&](std::size_t at, const CellSpeeds& c) {
                             fill(slot++, at, c);
                         });
                         continue;
                     }
                     // The end point has only the cell on its left.
                     if (place == total) {
                         table.speed[slot] = narrow_to<T>(
                             "the speed", with_upwind_side(ends[1].speed(), Side::left));
                         if (wind == Wind::central) {
                             table.inner[1][slot] = 1;
                         }
                     }
                     ++slot;
                 }
             });
    std::ranges::sort(table.spreading, {}, &SpreadingPoint<T>::edge);
    return table;
}

template <class T> const CoefficientTable<T>& SpeedField::table(Range cells) const {
    auto& tables = std::get<Tables<T>>(tables_);
    const std::pair key(cells.begin, cells.end);
    std::unique_lock lock(mutex_);
    if (const auto known = tables.find(key); known != tables.end()) {
        return known->second;
    }
    // The speed may wait for a lock of its own, such as Python's.
    lock.unlock();
    CoefficientTable<T> made = tabulate<T>(cells);
    lock.lock();
    return tables.try_emplace(key, std::move(made)).first->second;
}

template const CoefficientTable<double>& SpeedField::table(Range) const;
template const CoefficientTable<float>& SpeedField::table(Range) const;

} // namespace afsbp::detail
