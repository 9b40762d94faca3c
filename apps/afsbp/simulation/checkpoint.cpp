#include "simulation/checkpoint.hpp"

#include "files/hdf5/state_file.hpp"
#include "flags/mesh.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::cli {
namespace {

// Far more than a tableau or a curve has.
constexpr std::size_t max_table_side = 1 << 14;

enum class Bounds { finite, any };

// The one list of a checkpoint's numbers, for writing and for reading.
template <class AnyCheckpoint, class Visit>
void for_each_number(AnyCheckpoint& saved, const Visit& visit) {
    visit("time", saved.progress.time, Bounds::finite);
    visit("time_remainder", saved.progress.time_remainder, Bounds::finite);
    visit("steps", saved.progress.steps, Bounds::finite);
    visit("gamma", saved.progress.gamma, Bounds::finite);
    visit("gamma_min", saved.progress.gamma_min, Bounds::finite);
    visit("gamma_max", saved.progress.gamma_max, Bounds::finite);
    visit("retries", saved.progress.retries, Bounds::finite);
    visit("fallbacks", saved.progress.fallbacks, Bounds::finite);
    visit("energy_initial", saved.so_far.first.energy, Bounds::any);
    visit("integral_initial", saved.so_far.first.integral, Bounds::any);
    visit("seconds", saved.so_far.seconds, Bounds::finite);
    visit("first_cfl", saved.estimates.cfl, Bounds::any);
    visit("first_dt", saved.estimates.dt, Bounds::any);
    visit("shock_time", saved.estimates.shock_time, Bounds::any);
    visit("history_bytes", saved.history.rows.bytes, Bounds::finite);
    visit("history_hash", saved.history.rows.hash, Bounds::finite);
    if (saved.settings.has("t-start")) {
        visit("time_start", saved.start_time, Bounds::finite);
    }
    if (saved.settings.has("inflow")) {
        visit("energy_in", saved.progress.energy_in, Bounds::any);
        visit("energy_out", saved.progress.energy_out, Bounds::any);
    }
}

using Rows = std::vector<std::vector<double>>;

void write_rows(Hdf5Writer& file, const std::string& name, const Rows& rows, std::size_t columns) {
    std::vector<double> values;
    for (const std::vector<double>& row : rows) {
        values.insert(values.end(), row.begin(), row.end());
    }
    file.table(name, values, columns);
}

Rows read_rows(const Hdf5Reader& file, const std::string& name, std::size_t least_rows,
               std::size_t least_columns) {
    const auto [count, columns] = file.shape(name);
    if (count < least_rows || count > max_table_side || columns < least_columns ||
        columns > Tableau::max_stages) {
        reject("{}: '{}' cannot be {} by {}", file.path(), name, count, columns);
    }
    std::vector<double> values(count * columns);
    file.read<double>(name, 0, values);
    Rows rows;
    for (const double* row = values.data(); rows.size() < count; row += columns) {
        rows.emplace_back(row, row + columns);
    }
    return rows;
}

Method read_saved_method(const Hdf5Reader& file) {
    Rows a = read_rows(file, "run/tableau", 2, 1);
    const std::vector<double> b = a.back();
    a.pop_back();
    return {file.texts("run/method").front(),
            blame(file.path() + ": 'run/tableau'", [&] { return Tableau(a, b); })};
}

Stencil read_saved_stencil(const Hdf5Reader& file) {
    Stencil stencil;
    const Rows rows = read_rows(file, "run/stencil", 2, stencil.point.size());
    const auto is_row = [&](const std::vector<double>& row) {
        return row.size() == stencil.point.size() &&
               std::ranges::all_of(row, [](double tap) { return std::isfinite(tap); });
    };
    if (rows.size() != 2 || !std::ranges::all_of(rows, is_row)) {
        reject("{}: 'run/stencil' must be two rows of nine finite taps", file.path());
    }
    std::ranges::copy(rows[0], stencil.point.begin());
    std::ranges::copy(rows[1], stencil.average.begin());
    return stencil;
}

void write_curve(Hdf5Writer& file, const std::string& name, const Curve& curve) {
    Rows rows;
    for (const auto& [x, y] : curve.points()) {
        rows.push_back({x, y});
    }
    write_rows(file, name, rows, 2);
    file.attribute<std::uint64_t>(name + "/samples", curve.count());
}

Curve read_saved_curve(const Hdf5Reader& file, const std::string& name) {
    std::vector<Point> points;
    for (const std::vector<double>& row : read_rows(file, name, 0, 2)) {
        points.push_back({row[0], row[1]});
    }
    return {points, file.attribute<std::uint64_t>(name + "/samples")};
}

} // namespace

std::int64_t format_for(const Arguments& settings) {
    if (settings.has("t-start")) {
        return 3;
    }
    const bool is_radau = lower_case(trim(settings.text("mass").value_or(""))) == "radau";
    const bool names_limiter = settings.has("limiter") || settings.has("bounds");
    return settings.has("stencil") || is_radau || names_limiter || flag_for_mesh(settings) ? 2 : 1;
}

NamedScheme saved_scheme(const Checkpoint& checkpoint) {
    return {.name = checkpoint.settings.text("stencil").value(), .stencil = checkpoint.stencil};
}

void write_checkpoint(Hdf5Writer& file, const Checkpoint& checkpoint) {
    file.group("run");
    for_each_number(checkpoint, [&](const std::string& name, auto number, Bounds) {
        file.attribute("run/" + name, number);
    });

    file.group("run/settings");
    for (const std::string& name : checkpoint.settings.names()) {
        file.texts("run/settings/" + name, checkpoint.settings.texts(name));
    }

    const Tableau& tableau = checkpoint.method.tableau;
    Rows rows = tableau.a();
    rows.push_back(tableau.b());
    file.texts("run/method", {checkpoint.method.name});
    write_rows(file, "run/tableau", rows, tableau.stages());

    if (const auto& stencil = checkpoint.stencil) {
        rows = {{stencil->point.begin(), stencil->point.end()},
                {stencil->average.begin(), stencil->average.end()}};
        write_rows(file, "run/stencil", rows, stencil->point.size());
    }

    write_curve(file, "run/energy_change", checkpoint.history.energy_change);
    if (const auto& balance = checkpoint.history.energy_balance) {
        write_curve(file, "run/energy_balance", *balance);
    }
}

Checkpoint read_checkpoint(const std::string& path) {
    const Hdf5Reader file(path);
    is_hdf5_plane(file) ? (void)read_hdf5_plane(file) : (void)read_hdf5_grid(file);
    if (!file.has_group("run")) {
        reject("{}: this is a state and not a checkpoint; start from it with --input", path);
    }
    Checkpoint checkpoint{{}, read_saved_method(file), {}, {}, {}, {}, {}};
    for (const std::string& name : file.attributes_of("run/settings")) {
        checkpoint.settings.set(name, file.texts("run/settings/" + name),
                                fmt::format("{}: {}", path, name));
    }
    for_each_number(checkpoint,
                    [&]<class Number>(const std::string& name, Number& number, Bounds bounds) {
                        number = file.attribute<Number>("run/" + name, bounds == Bounds::any);
                    });
    if (checkpoint.settings.has("stencil")) {
        checkpoint.stencil = read_saved_stencil(file);
    }
    checkpoint.history.initial_energy = checkpoint.so_far.first.energy;
    checkpoint.history.energy_change = read_saved_curve(file, "run/energy_change");
    if (checkpoint.settings.has("inflow")) {
        checkpoint.history.energy_balance = read_saved_curve(file, "run/energy_balance");
    }
    return checkpoint;
}

} // namespace afsbp::cli
