#include "domain/mesh_checks.hpp"
#include "operators/mesh/passes.hpp"
#include "operators/mesh/speed_field.hpp"
#include "runtime/dispatch.hpp"

#include <afsbp/transport.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

template <class T>
void transport_rates_of(const Transport& problem, double time, std::span<const T> u,
                        std::span<T> out, const Execution& execution) {
    const auto& field = SpeedField::of(problem);
    require_mesh_size("u", u.size(), field.mesh);
    require_mesh_size("out", out.size(), field.mesh);
    require_apart<T>("u", u, out);
    require_finite("the time", time);
    const Kernels<T>& simd = kernels<T>(execution);
    const bool reads_inflow = std::ranges::any_of(field.ends, &EndRule::reads_inflow);
    const double given = reads_inflow ? problem.inflow().at(time) : 0;
    if (!std::isfinite(given)) {
        reject("the inflow must be finite, but is ", given, " at t = ", time);
    }
    const T inflow = narrow_to<T>("the inflow", given);
    const std::size_t end_index[] = {0, u.size() - 1};

    MeshValues<T> values{field.mesh, u};
    for (const std::size_t side : {0U, 1U}) {
        values.at_end[side] = field.ends[side].point(u[end_index[side]], inflow);
    }
    const CoefficientTable<T>& table = field.table<T>({0, field.mesh.cells()});
    map_cells<T>(values, {}, out, execution, [&](Index first, const CellRange<T>& range) {
        simd.transport_rates(table.from(first), range);
    });
    for (const SpreadingPoint<T>& point : table.spreading_at(0, (std::ssize(u) + 1) / 2)) {
        T cell[4];
        values.copy(point.cell, 2, cell);
        out[static_cast<std::size_t>(2 * point.edge)] = -point.slope(cell[0], cell[1], cell[2]);
    }
    for (const std::size_t side : {0U, 1U}) {
        if (const auto penalty = field.ends[side].penalty(*values.at_end[side], inflow)) {
            out[end_index[side]] -= *penalty;
        }
    }
}

template <class T>
double transport_energy(const Transport& problem, const Submesh& part, std::span<const T> u,
                        T next_point, const Execution& execution) {
    if (part.mesh() != problem.mesh()) {
        reject("the submesh is not a part of the problem's mesh");
    }
    require_mesh_size("u", u.size(), part);
    const Kernels<T>& simd = kernels<T>(execution);
    const CoefficientTable<T>& table =
        SpeedField::of(problem).table<T>({part.first(), part.first() + part.cells()});
    const ClosedCells<T> cells{u.first(2 * part.cells()),
                               part.has_end_point() ? u.back() : next_point};
    return sum_over_cells(simd, cells, cells, execution, [&](Index first, Index, const auto& use) {
        use(table.from(static_cast<Index>(part.first()) + first));
    });
}

} // namespace

Transport::Transport(const Mesh& mesh, const AnyFunction& speed, Scheme scheme, AnyFunction inflow,
                     const Execution& execution)
    : field_(std::make_shared<SpeedField>(mesh, speed, scheme, execution)),
      inflow_(std::move(inflow)) {
    require_finite("the inflow", inflow_.constant().value_or(0));
    if (!mesh.is_open() && inflow_.constant() != 0.0) {
        reject("a periodic mesh has no inflow; make the mesh with open ends");
    }
}

const Mesh& Transport::mesh() const noexcept {
    return field_->mesh;
}

const AnyFunction& Transport::speed() const noexcept {
    return field_->speed;
}

Scheme Transport::scheme() const noexcept {
    return field_->scheme;
}

double cfl_per_time(const Transport& problem) noexcept {
    return 1 / SpeedField::of(problem).crossing_time;
}

bool Transport::has_one_sign() const noexcept {
    return field_->has_one_sign;
}

void right_hand_side(const Transport& problem, double time, std::span<const double> u,
                     std::span<double> out, const Execution& execution) {
    transport_rates_of(problem, time, u, out, execution);
}

void right_hand_side(const Transport& problem, double time, std::span<const float> u,
                     std::span<float> out, const Execution& execution) {
    transport_rates_of(problem, time, u, out, execution);
}

double energy(const Transport& problem, std::span<const double> u, const Execution& execution) {
    return transport_energy<double>(problem, problem.mesh(), u, u.empty() ? 0 : u.front(),
                                    execution);
}

double energy(const Transport& problem, std::span<const float> u, const Execution& execution) {
    return transport_energy<float>(problem, problem.mesh(), u, u.empty() ? 0 : u.front(),
                                   execution);
}

double energy(const Transport& problem, const Submesh& part, std::span<const double> u,
              double next_point, const Execution& execution) {
    return transport_energy(problem, part, u, next_point, execution);
}

double energy(const Transport& problem, const Submesh& part, std::span<const float> u,
              float next_point, const Execution& execution) {
    return transport_energy(problem, part, u, next_point, execution);
}

} // namespace afsbp
