#include "domain/mesh_checks.hpp"
#include "operators/mesh/passes.hpp"
#include "runtime/dispatch.hpp"

#include <afsbp/mesh_operators.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace afsbp {
namespace {

using namespace detail;
using MeshKind = MeshOperator::Kind;

// On a cell of width 1, for its left point, its average and its right point.
using CellMatrix = std::array<std::array<double, 3>, 3>;

CellMatrix cell_matrix(const MeshOperator& op) {
    constexpr double third = 1.0 / 3;
    switch (op.kind()) {
    case MeshKind::diagonal:
        return {{{0.125, 0, 0}, {0, 0.75, 0}, {0, 0, 0.125}}};
    case MeshKind::radau_positive:
        return {{{0, 0, 0}, {0, 4 * third, -third}, {0, -third, third}}};
    case MeshKind::radau_negative:
        return {{{third, -third, 0}, {-third, 4 * third, 0}, {0, 0, 0}}};
    default: // the slopes of the cell's parabola
        return {{{-4, 6, -2}, {-1, 0, 1}, {2, -6, 4}}};
    }
}

// As MeshElement::left_share.
double left_share_of(const MeshOperator& op) {
    return op.kind() == MeshKind::minus ? 1 : op.kind() == MeshKind::plus ? 0 : -1;
}

template <class T> MeshElement<T> element_of(const MeshOperator& op, double alpha, double beta) {
    require_finite("alpha", alpha);
    require_finite("beta", beta);
    MeshElement<T> element{{},
                           !op.is_mass(),
                           op.is_transposed(),
                           static_cast<T>(left_share_of(op)),
                           narrow_to<T>("alpha", alpha),
                           narrow_to<T>("beta", beta)};
    const CellMatrix matrix = cell_matrix(op);
    for (std::size_t i = 0; i < 3; ++i) {
        const auto at = [&](std::size_t j) {
            return op.is_transposed() ? matrix[j][i] : matrix[i][j];
        };
        element.row[i][0] = static_cast<T>(at(0));
        element.row[i][1] = static_cast<T>(at(0) + at(1) + at(2));
        element.row[i][2] = static_cast<T>(at(2));
    }
    return element;
}

// Of any cell: round the period, or 0 beyond an open end.
double continued_width(const Mesh& mesh, Index cell) {
    const auto cells = static_cast<Index>(mesh.cells());
    const Index within = (cell % cells + cells) % cells;
    return mesh.is_open() && within != cell ? 0 : mesh.width(static_cast<std::size_t>(within));
}

template <class T> void fill_widths(const Mesh& mesh, Index first, Index count, T* widths) {
    if (first < 0 || first + count > static_cast<Index>(mesh.cells())) {
        for (Index i = 0; i < count; ++i) {
            widths[i] = static_cast<T>(continued_width(mesh, first + i));
        }
    } else if (mesh.is_uniform()) {
        std::fill_n(widths, count, static_cast<T>(mesh.width(0)));
    } else {
        const double* const edges = mesh.stored_edges().data() + first;
        for (Index i = 0; i < count; ++i) {
            widths[i] = static_cast<T>(edges[i + 1] - edges[i]);
        }
    }
}

template <class T>
void stage_on_mesh(const MeshOperator& op, std::span<const T> u, std::span<const T> w,
                   std::span<T> out, double alpha, double beta, const Execution& execution) {
    const Submesh whole(op.mesh());
    require_mesh_size("u", u.size(), whole);
    require_mesh_size("out", out.size(), whole);
    require_mesh_size("w", w.size(), whole);
    require_apart<T>("u", u, out);
    if (w.data() != out.data()) {
        require_apart<T>("w", w, out);
    }
    const MeshElement<T> element = element_of<T>(op, alpha, beta);
    const Kernels<T>& simd = kernels<T>(execution);
    map_cells<T>({op.mesh(), u}, beta != 0 ? w : std::span<const T>(), out, execution,
                 [&](Index first, const CellRange<T>& range) {
                     constexpr Index margin = per_line<T>;
                     alignas(line_bytes) T widths[mesh_block_cells + 2 * margin];
                     fill_widths(op.mesh(), first - margin, range.cells + margin + 1, widths);
                     simd.mesh_element(element, widths + margin, range);
                 });
}

// A mass gives the energy of transport at the speed 1 or -1.
template <class T>
double inner_on_mesh(const MeshMass& mass, std::span<const T> u, std::span<const T> v,
                     const Execution& execution) {
    const Mesh& mesh = mass.mesh();
    require_mesh_size("u", u.size(), mesh);
    require_mesh_size("v", v.size(), mesh);
    constexpr Index capacity = mesh_block_cells + 2 * per_line<T>;
    T ones[capacity];
    std::fill_n(ones, capacity, T{1});
    const Wind wind = mass.kind() == MeshKind::diagonal ? Wind::central : Wind::changing;
    const T sign = mass.kind() == MeshKind::radau_negative ? -1 : 1;
    const auto with_coefficients = [&](Index first, Index cells, const auto& use) {
        T inverse_widths[capacity];
        fill_widths(mesh, first, cells, inverse_widths);
        std::transform(inverse_widths, inverse_widths + cells, inverse_widths,
                       [sign](T width) { return sign / width; });
        std::fill_n(inverse_widths + cells, per_line<T>, T{1});
        use({wind, ones, inverse_widths, {ones, ones}});
    };
    return sum_over_cells(kernels<T>(execution), ClosedCells<T>::of(mesh, u),
                          ClosedCells<T>::of(mesh, v), execution, with_coefficients);
}

// The weight of the cell before an edge in a derivative's row there.
double share_at(const MeshOperator& op, Index edge) {
    const double before = continued_width(op.mesh(), edge - 1);
    const double after = continued_width(op.mesh(), edge);
    return before == 0 || after == 0 || left_share_of(op) < 0 ? before / (before + after)
                                                              : left_share_of(op);
}

} // namespace

MeshMass::MeshMass(const MeshOperator& mass) : MeshOperator(mass) {
    if (!is_mass()) {
        reject("a mass must be symmetric, and a derivative is not");
    }
}

MeshOperator derivative_central(const Mesh& mesh) {
    return MeshOperator(mesh, MeshKind::central);
}

MeshOperator derivative_minus(const Mesh& mesh) {
    return MeshOperator(mesh, MeshKind::minus);
}

MeshOperator derivative_plus(const Mesh& mesh) {
    return MeshOperator(mesh, MeshKind::plus);
}

MeshOperator transpose(const MeshOperator& op) {
    return MeshOperator(op.mesh(), op.kind(), !op.is_transposed());
}

MeshMass mass_diagonal(const Mesh& mesh) {
    return MeshMass(MeshOperator(mesh, MeshKind::diagonal));
}

MeshMass mass_radau(const Mesh& mesh, double speed) {
    require_finite("speed", speed);
    return MeshMass(
        MeshOperator(mesh, speed < 0 ? MeshKind::radau_negative : MeshKind::radau_positive));
}

void apply(const MeshOperator& op, std::span<const double> u, std::span<double> out, double alpha,
           double beta, const Execution& execution) {
    stage_on_mesh<double>(op, u, out, out, alpha, beta, execution);
}

void apply(const MeshOperator& op, std::span<const float> u, std::span<float> out, double alpha,
           double beta, const Execution& execution) {
    stage_on_mesh<float>(op, u, out, out, alpha, beta, execution);
}

void stage(const MeshOperator& op, std::span<const double> u, std::span<const double> w,
           std::span<double> out, double alpha, double beta, const Execution& execution) {
    stage_on_mesh(op, u, w, out, alpha, beta, execution);
}

void stage(const MeshOperator& op, std::span<const float> u, std::span<const float> w,
           std::span<float> out, double alpha, double beta, const Execution& execution) {
    stage_on_mesh(op, u, w, out, alpha, beta, execution);
}

double energy(const MeshMass& mass, std::span<const double> u, const Execution& execution) {
    return inner_on_mesh(mass, u, u, execution);
}

double energy(const MeshMass& mass, std::span<const float> u, const Execution& execution) {
    return inner_on_mesh(mass, u, u, execution);
}

double inner(const MeshMass& mass, std::span<const double> u, std::span<const double> v,
             const Execution& execution) {
    return inner_on_mesh(mass, u, v, execution);
}

double inner(const MeshMass& mass, std::span<const float> u, std::span<const float> v,
             const Execution& execution) {
    return inner_on_mesh(mass, u, v, execution);
}

std::vector<Triplet> triplets(const MeshOperator& op) {
    const Mesh& mesh = op.mesh();
    const CellMatrix matrix = cell_matrix(op);
    std::vector<Triplet> terms;
    terms.reserve(9 * mesh.cells());
    for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
        const auto edge = static_cast<Index>(cell);
        const double shares[] = {1 - share_at(op, edge), 1, share_at(op, edge + 1)};
        for (std::size_t i = 0; i < 3; ++i) {
            const double scale = op.is_mass() ? mesh.width(cell) : shares[i] / mesh.width(cell);
            for (std::size_t j = 0; j < 3; ++j) {
                const auto [row, column] = op.is_transposed() ? std::pair(j, i) : std::pair(i, j);
                require_finite("an entry of the matrix", scale * matrix[i][j]);
                terms.push_back({(2 * cell + row) % mesh.size(), (2 * cell + column) % mesh.size(),
                                 scale * matrix[i][j]});
            }
        }
    }
    const auto place = [](const Triplet& term) { return std::tuple(term.row, term.column); };
    // By value too, so that the order of each sum is fixed.
    std::ranges::sort(terms, {},
                      [&](const Triplet& term) { return std::pair(place(term), term.value); });
    std::vector<Triplet> entries;
    for (auto term = terms.begin(); term != terms.end();) {
        Triplet entry{term->row, term->column, 0};
        double magnitude = 0;
        for (; term != terms.end() && place(*term) == place(entry); ++term) {
            entry.value += term->value;
            magnitude += std::abs(term->value);
        }
        require_finite("an entry of the matrix", entry.value);
        // The diagonal of D cancels, but for rounding.
        if (std::abs(entry.value) > 4 * std::numeric_limits<double>::epsilon() * magnitude) {
            entries.push_back(entry);
        }
    }
    return entries;
}

} // namespace afsbp
