#include "operators/mesh/speed_field.hpp"

#include "runtime/reduce.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::detail {
namespace {

// A cell's speeds at its left edge, a third, a half and two thirds of the way, and at the next
// edge.
struct CellSpeeds {
    static constexpr std::size_t nodes = 4;
    const double* at;

    [[nodiscard]] double edge() const { return at[0]; }
    [[nodiscard]] double inner(std::size_t third) const { return at[1 + 2 * third]; }
    [[nodiscard]] double centre() const { return at[2]; }
};

// Calls visit(cell, speeds) for each cell of a range.
template <class Visit>
void visit_speeds(const Mesh& mesh, const AnyFunction& speed, Range cells, const Visit& visit) {
    constexpr std::size_t batch = 256;
    constexpr std::size_t nodes = CellSpeeds::nodes;
    double x[nodes * batch + 1];
    double c[nodes * batch + 1];
    for (std::size_t first = cells.begin; first < cells.end; first += batch) {
        const std::size_t count = std::min(batch, cells.end - first);
        const std::size_t size = nodes * count + 1;
        for (std::size_t i = 0; i < count; ++i) {
            const double edge = mesh.edge(first + i);
            const double width = mesh.width(first + i);
            x[nodes * i] = edge;
            x[nodes * i + 1] = edge + width * (1.0 / 3);
            x[nodes * i + 2] = edge + width * 0.5;
            x[nodes * i + 3] = edge + width * (2.0 / 3);
        }
        x[size - 1] = mesh.edge(first + count);
        speed.batches()({x, size}, {c, size});
        if (const double* bad =
                std::find_if(c, c + size, [](double value) { return !std::isfinite(value); });
            bad != c + size) {
            reject("the speed must be finite, but is ", *bad, " at x = ", x[bad - c]);
        }
        for (std::size_t i = 0; i < count; ++i) {
            visit(first + i, CellSpeeds{c + nodes * i});
        }
    }
}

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
        visit_speeds(mesh, field.speed, block, [&](std::size_t cell, CellSpeeds c) {
            const auto [low, high] = std::minmax({c.at[0], c.at[1], c.at[2], c.at[3], c.at[4]});
            const double fastest = std::max(-low, high);
            const double width = mesh.width(cell);
            found += {low, high, fastest > 0 ? width / fastest : SpeedSurvey::infinity, width,
                      mesh.edge(cell) + c.centre()};
        });
        return found;
    });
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
    const double at_end[] = {speed.at(mesh.x_min()), speed.at(mesh.x_max())};
    if (!mesh.is_open()) {
        if (std::abs(at_end[0] - at_end[1]) > 1e-9 * fastest) {
            reject("on a periodic mesh the speed must be the same at both ends, but is ", at_end[0],
                   " at x = ", mesh.x_min(), " and ", at_end[1], " at x = ", mesh.x_max());
        }
        return;
    }
    for (const std::size_t side : {0U, 1U}) {
        // sin(2π) is not quite 0, but lets nothing in.
        const bool is_rounding = !has_one_sign && std::abs(at_end[side]) <= 1e-14 * fastest;
        MeshEnd& end = ends[side];
        end.speed = is_rounding ? 0 : at_end[side];
        end.is_inflow = side == 0 ? end.speed > 0 : end.speed < 0;
        end.penalty = 8 * std::abs(end.speed) / mesh.width(side == 0 ? 0 : mesh.cells() - 1);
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

    const auto fill = [&](std::size_t slot, std::size_t cell, CellSpeeds c) {
        const double width = mesh.width(cell);
        const bool is_left_end = mesh.is_open() && cell == 0;
        const double at_edge = is_left_end ? ends[0].speed : c.edge();
        const T inverse_width = narrow_to<T>("1 over a cell's width", 1 / width);
        table.speed[slot] = narrow_to<T>("the speed", at_edge == 0 ? -0.0 : at_edge);
        table.inverse_width[slot] =
            wind != Wind::central && c.centre() < 0 ? -inverse_width : inverse_width;
        table.inner[0][slot] = narrow_to<T>(
            "the speed",
            wind == Wind::central ? c.centre() : c.inner(wind == Wind::leftward ? 1 : 0));
        if (wind == Wind::changing) {
            table.inner[1][slot] = narrow_to<T>("the speed", c.inner(1));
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
                         visit_speeds(mesh, speed, run,
                                      [&](std::size_t at, CellSpeeds c) { fill(slot++, at, c); });
                         continue;
                     }
                     // The end point has only the cell on its left.
                     if (place == total) {
                         table.speed[slot] =
                             narrow_to<T>("the speed", ends[1].speed == 0 ? 0.0 : ends[1].speed);
                         if (wind == Wind::central) {
                             table.inner[1][slot] = 1;
                         }
                     }
                     ++slot;
                 }
             });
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
