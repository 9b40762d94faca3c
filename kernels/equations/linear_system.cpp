// Symmetric linear systems. Their size is known only at run time, so they are written on batches.
#include "runtime/checks.hpp"

#include <afsbp/physics.hpp>

#include <algorithm>

namespace afsbp {
namespace {

using namespace detail;

// A matrix and |A| = V |Λ| Vᵀ, both by rows, and the largest |λ|.
struct Waves {
    std::vector<double> matrix;
    std::vector<double> absolute;
    double speed = 0;
};

void require_symmetric(const char* name, const DenseMatrix& a, std::size_t size) {
    if (a.size() != size || std::ranges::any_of(a, [&](auto& row) { return row.size() != size; })) {
        reject("the matrix ", name, " must have ", size, " rows of ", size, " entries");
    }
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            require_finite("an entry of a matrix", a[i][j]);
            if (a[i][j] != a[j][i]) {
                reject("the matrix ", name, " is not symmetric: row ", i, " has ", a[i][j],
                       " in column ", j, ", but row ", j, " has ", a[j][i], " in column ", i);
            }
        }
    }
}

// Jacobi's rotations, which converge quadratically.
Waves waves_of(const DenseMatrix& matrix) {
    const std::size_t n = matrix.size();
    Waves waves;
    for (const std::vector<double>& row : matrix) {
        waves.matrix.insert(waves.matrix.end(), row.begin(), row.end());
    }
    std::vector<long double> a(waves.matrix.begin(), waves.matrix.end());
    std::vector<long double> v(n * n);
    for (std::size_t i = 0; i < n; ++i) {
        v[i * n + i] = 1;
    }
    for (int sweep = 0; sweep < 16; ++sweep) {
        for (std::size_t pair = 0; pair < n * n; ++pair) {
            const std::size_t p = pair / n;
            const std::size_t q = pair % n;
            if (p >= q || a[pair] == 0) {
                continue;
            }
            const long double angle = std::atan(2 * a[pair] / (a[q * n + q] - a[p * n + p])) / 2;
            const auto rotate = [c = std::cos(angle), s = std::sin(angle)](auto& x, auto& y) {
                std::tie(x, y) = std::pair(c * x - s * y, s * x + c * y);
            };
            for (std::size_t k = 0; k < n; ++k) {
                rotate(a[k * n + p], a[k * n + q]);
                rotate(v[k * n + p], v[k * n + q]);
            }
            for (std::size_t k = 0; k < n; ++k) {
                rotate(a[p * n + k], a[q * n + k]);
            }
            a[p * n + q] = a[q * n + p] = 0;
        }
    }
    for (std::size_t entry = 0; entry < n * n; ++entry) {
        long double sum = 0;
        for (std::size_t k = 0; k < n; ++k) {
            sum += std::abs(a[k * n + k]) * (v[entry / n * n + k] * v[entry % n * n + k]);
            waves.speed = std::max(waves.speed, static_cast<double>(std::abs(a[k * n + k])));
        }
        waves.absolute.push_back(static_cast<double>(sum));
    }
    return waves;
}

// out = matrix in, where out may be in.
template <class T>
void multiply_fields(const std::vector<double>& matrix, std::size_t n, const NodeBatch<T>& batch,
                     const T* in, T* out) {
    for_each_pack<T>(batch.isa, batch.count,
                     [=, entries = matrix.data(),
                      pitch = batch.pitch]<class R>(std::type_identity<R>, std::size_t i) {
                         T products[EquationTraits::max_values][sizeof(R) / sizeof(T)];
                         for (std::size_t row = 0; row < n; ++row) {
                             R sum = 0;
                             for (std::size_t k = 0; k < n; ++k) {
                                 sum += entries[row * n + k] * R::load(in + k * pitch + i);
                             }
                             sum.store(products[row]);
                         }
                         for (std::size_t row = 0; row < n; ++row) {
                             R::load(products[row]).store(out + row * pitch + i);
                         }
                     });
}

template <class T> BatchFunctions<T> functions_of(const std::vector<Waves>& axes, std::size_t n) {
    const auto flux = [=](const NodeBatch<T>& batch) {
        for (std::size_t axis = 0; axis < (batch.out_y != nullptr ? 2U : 1U); ++axis) {
            T* const out = axis == 0 ? batch.out : batch.out_y;
            multiply_fields(axes[axis].matrix, n, batch, batch.u, out);
            std::fill_n(out + n * batch.pitch, batch.count, static_cast<T>(axes[axis].speed));
        }
    };
    const auto absolute_jacobian = [=](const NodeBatch<T>& batch) {
        multiply_fields(axes[static_cast<std::size_t>(batch.axis)].absolute, n, batch, batch.out,
                        batch.out);
    };
    return {.flux = flux, .absolute_jacobian = absolute_jacobian};
}

Equation system_of(const std::vector<DenseMatrix>& matrices, EquationTraits traits) {
    traits.fields = matrices[0].size();
    traits.dimensions = static_cast<int>(matrices.size());
    traits.inflections.emplace();
    if (traits.fields < 1 || traits.fields > EquationTraits::max_values) {
        reject("a linear system has from 1 to ", EquationTraits::max_values, " fields, not ",
               traits.fields);
    }
    std::vector<Waves> axes;
    for (const DenseMatrix& matrix : matrices) {
        require_symmetric(axes.empty() ? "in x" : "in y", matrix, traits.fields);
        axes.push_back(waves_of(matrix));
        // A wall keeps the energy only if it turns the flux round.
        for (std::size_t entry = 0; traits.odd_fields && entry < traits.fields * traits.fields;
             ++entry) {
            const auto& odd = (*traits.odd_fields)[axes.size() - 1];
            const std::size_t i = entry / traits.fields;
            const std::size_t j = entry % traits.fields;
            if (!odd.empty() && matrix[i][j] != 0 &&
                std::ranges::count(odd, i) == std::ranges::count(odd, j)) {
                reject("the matrix in ", axes.size() == 1 ? "x" : "y",
                       " has no mirror image with these "
                       "odd fields: of the fields ",
                       i, " and ", j, " that it couples, just one must be odd");
            }
        }
    }
    return {traits, functions_of<double>(axes, traits.fields),
            functions_of<float>(axes, traits.fields)};
}

} // namespace

Equation linear_system(const DenseMatrix& a, const DenseMatrix& b,
                       const std::optional<OddFields>& odd) {
    EquationTraits traits;
    if (odd) {
        traits.odd_fields = {odd->x, odd->y};
    }
    return system_of(b.empty() ? std::vector<DenseMatrix>(1, a) : std::vector{a, b}, traits);
}

} // namespace afsbp
