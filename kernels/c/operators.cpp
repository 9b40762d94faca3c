#include "c/states.hpp"

#include <afsbp/subdomain.hpp>
#include <afsbp/triplets.hpp>

#include <algorithm>
#include <tuple>
#include <vector>

using namespace afsbp;
using namespace afsbp::c;

namespace {

template <class T> Ghosted<T> between_ghosts(const Operator& op, const T* u, std::size_t size) {
    if (size == 0) {
        return {};
    }
    // The Fortran module passes a null pointer for a section with gaps.
    if (u == nullptr) {
        detail::reject("u is a null pointer, or in Fortran a section that is not contiguous; it "
                       "must lie in one contiguous array with its ghost cells");
    }
    const auto [left, right] = ghost_width(op);
    return {{u - 2 * left, u}, {u, size}, {u + size, 2 * right}};
}

// wrap_NAME is the body of both afsbp_NAME and afsbp_NAME_float.

template <class T>
afsbp_status wrap_apply(const afsbp_operator* op, const T* u, T* out, size_t size, double alpha,
                        double beta, const afsbp_execution* execution) {
    return guarded([&] {
        apply(value_of(op), values("u", u, size), values("out", out, size), alpha, beta,
              execution_of(execution));
    });
}

template <class T>
afsbp_status wrap_apply_along(const afsbp_operator* op, size_t axis, const size_t* shape,
                              size_t rank, const T* u, T* out, size_t size, double alpha,
                              double beta, const afsbp_execution* execution) {
    return guarded([&] {
        apply_along(value_of(op), axis, values("the shape", shape, rank), values("u", u, size),
                    values("out", out, size), alpha, beta, execution_of(execution));
    });
}

template <class T>
afsbp_status wrap_stage_ghosted(const afsbp_operator* op, const T* u, const T* w, T* out,
                                size_t size, double alpha, double beta,
                                const afsbp_execution* execution) {
    return guarded([&] {
        stage(value_of(op), between_ghosts(value_of(op), u, size), values("w", w, size),
              values("out", out, size), alpha, beta, execution_of(execution));
    });
}

template <class T>
afsbp_status wrap_energy_ghosted(const afsbp_operator* mass, const T* u, size_t size,
                                 const afsbp_execution* execution, double* share) {
    return result(share, [&] {
        return energy(mass_of(mass), between_ghosts(mass_of(mass), u, size),
                      execution_of(execution));
    });
}

} // namespace

afsbp_status afsbp_derivative_central(const afsbp_grid* grid, afsbp_operator** op) {
    return create(op, [&] { return derivative_central(value_of(grid)); });
}

afsbp_status afsbp_derivative_minus(const afsbp_grid* grid, afsbp_operator** op) {
    return create(op, [&] { return derivative_minus(value_of(grid)); });
}

afsbp_status afsbp_derivative_plus(const afsbp_grid* grid, afsbp_operator** op) {
    return create(op, [&] { return derivative_plus(value_of(grid)); });
}

afsbp_status afsbp_dissipation(const afsbp_grid* grid, afsbp_operator** op) {
    return create(op, [&] { return dissipation(value_of(grid)); });
}

afsbp_status afsbp_mass_diagonal(const afsbp_grid* grid, afsbp_operator** mass) {
    return create(mass, [&] { return mass_diagonal(value_of(grid)); });
}

afsbp_status afsbp_mass_upwind(const afsbp_grid* grid, afsbp_operator** mass) {
    return create(mass, [&] { return mass_upwind(value_of(grid)); });
}

afsbp_status afsbp_mass_upwind_definite(const afsbp_grid* grid, afsbp_operator** mass) {
    return create(mass, [&] { return mass_upwind_definite(value_of(grid)); });
}

afsbp_status afsbp_mass_radau(const afsbp_grid* grid, double speed, afsbp_operator** mass) {
    return create(mass, [&] { return mass_radau(value_of(grid), speed); });
}

afsbp_status afsbp_mass_banded(const afsbp_grid* grid, double m_v, double m_p, double m_vv,
                               double m_vvp, double m_vvv, afsbp_operator** mass) {
    return create(mass, [&] {
        return mass_banded(value_of(grid), {m_v, m_p, m_vv, m_vvp, m_vvv});
    });
}

afsbp_status afsbp_operator_create(const afsbp_grid* grid, const double* point_row,
                                   const double* average_row, double scale, afsbp_operator** op) {
    return create(op, [&] {
        Stencil stencil;
        std::copy_n(&at("the point row", point_row), stencil.point.size(), stencil.point.begin());
        std::copy_n(&at("the average row", average_row), stencil.average.size(),
                    stencil.average.begin());
        return Operator(value_of(grid), stencil, scale);
    });
}

afsbp_status afsbp_transpose(const afsbp_operator* op, afsbp_operator** transposed) {
    return create(transposed, [&] { return transpose(value_of(op)); });
}

afsbp_status afsbp_normalise(const afsbp_operator* mass, afsbp_operator** normalised) {
    return create(normalised, [&] { return normalise(mass_of(mass)); });
}

void afsbp_operator_destroy(afsbp_operator* op) {
    delete op;
}

afsbp_status afsbp_apply(const afsbp_operator* op, const double* u, double* out, size_t size,
                         double alpha, double beta, const afsbp_execution* execution) {
    return wrap_apply(op, u, out, size, alpha, beta, execution);
}

afsbp_status afsbp_apply_float(const afsbp_operator* op, const float* u, float* out, size_t size,
                               double alpha, double beta, const afsbp_execution* execution) {
    return wrap_apply(op, u, out, size, alpha, beta, execution);
}

afsbp_status afsbp_apply_along(const afsbp_operator* op, size_t axis, const size_t* shape,
                               size_t rank, const double* u, double* out, size_t size, double alpha,
                               double beta, const afsbp_execution* execution) {
    return wrap_apply_along(op, axis, shape, rank, u, out, size, alpha, beta, execution);
}

afsbp_status afsbp_apply_along_float(const afsbp_operator* op, size_t axis, const size_t* shape,
                                     size_t rank, const float* u, float* out, size_t size,
                                     double alpha, double beta, const afsbp_execution* execution) {
    return wrap_apply_along(op, axis, shape, rank, u, out, size, alpha, beta, execution);
}

afsbp_status afsbp_stage(const afsbp_operator* op, const double* u, const double* w, double* out,
                         size_t size, double alpha, double beta, const afsbp_execution* execution) {
    return wrap_stage(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_stage_float(const afsbp_operator* op, const float* u, const float* w, float* out,
                               size_t size, double alpha, double beta,
                               const afsbp_execution* execution) {
    return wrap_stage(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_energy(const afsbp_operator* mass, const double* u, size_t size,
                          const afsbp_execution* execution, double* energy) {
    return wrap_energy(mass, u, size, execution, energy);
}

afsbp_status afsbp_energy_float(const afsbp_operator* mass, const float* u, size_t size,
                                const afsbp_execution* execution, double* energy) {
    return wrap_energy(mass, u, size, execution, energy);
}

afsbp_status afsbp_inner(const afsbp_operator* mass, const double* u, const double* v, size_t size,
                         const afsbp_execution* execution, double* inner) {
    return wrap_inner(mass, u, v, size, execution, inner);
}

afsbp_status afsbp_inner_float(const afsbp_operator* mass, const float* u, const float* v,
                               size_t size, const afsbp_execution* execution, double* inner) {
    return wrap_inner(mass, u, v, size, execution, inner);
}

afsbp_status afsbp_ghost_width(const afsbp_operator* op, size_t* left_cells, size_t* right_cells) {
    return guarded([&] {
        const GhostWidth width = ghost_width(value_of(op));
        std::tie(at("left_cells", left_cells), at("right_cells", right_cells)) =
            std::pair(width.left, width.right);
    });
}

afsbp_status afsbp_stage_ghosted(const afsbp_operator* op, const double* u, const double* w,
                                 double* out, size_t size, double alpha, double beta,
                                 const afsbp_execution* execution) {
    return wrap_stage_ghosted(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_stage_ghosted_float(const afsbp_operator* op, const float* u, const float* w,
                                       float* out, size_t size, double alpha, double beta,
                                       const afsbp_execution* execution) {
    return wrap_stage_ghosted(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_energy_ghosted(const afsbp_operator* mass, const double* u, size_t size,
                                  const afsbp_execution* execution, double* share) {
    return wrap_energy_ghosted(mass, u, size, execution, share);
}

afsbp_status afsbp_energy_ghosted_float(const afsbp_operator* mass, const float* u, size_t size,
                                        const afsbp_execution* execution, double* share) {
    return wrap_energy_ghosted(mass, u, size, execution, share);
}

afsbp_status afsbp_triplets(const afsbp_operator* op, size_t* rows, size_t* columns, double* values,
                            size_t size, size_t* count) {
    return result(count, [&] {
        const std::vector<Triplet> entries = triplets(value_of(op));
        if (entries.size() > size) {
            detail::reject("the operator has ", entries.size(), " entries, but there is room for ",
                           size);
        }
        const auto copy = [&](auto member, auto to) {
            std::ranges::transform(entries, to.begin(), member);
        };
        copy(&Triplet::row, c::values("rows", rows, size));
        copy(&Triplet::column, c::values("columns", columns, size));
        copy(&Triplet::value, c::values("values", values, size));
        return entries.size();
    });
}
