// For Eigen 3.4 or later. With this header, vectors, maps and segments of unit stride convert to
// std::span, and so pass to every call of the library without a copy. Others do not compile.
#pragma once

#include <afsbp/operators.hpp>
#include <afsbp/vector.hpp>

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include <iterator>
#include <ranges>

namespace afsbp::eigen {
template <Real T> class MatrixFree;
}

// NOLINTBEGIN(readability-identifier-naming): the names that Eigen looks for

/// @cond
// Eigen 3.4.0 does not say that these iterators are contiguous.
template <class Vector>
requires(Vector::InnerStrideAtCompileTime ==
         1) struct std::iterator_traits<Eigen::internal::pointer_based_stl_iterator<Vector>> {
    using Iterator = Eigen::internal::pointer_based_stl_iterator<Vector>;
    using iterator_concept = std::contiguous_iterator_tag;
    using iterator_category = typename Iterator::iterator_category;
    using difference_type = typename Iterator::difference_type;
    using value_type = typename Iterator::value_type;
    using pointer = typename Iterator::pointer;
    using reference = typename Iterator::reference;
};

// These own nothing, so a temporary one may be written through.
template <class Vector, int Size>
inline constexpr bool std::ranges::enable_borrowed_range<Eigen::VectorBlock<Vector, Size>> = true;
template <class Matrix, int Rows, int Columns, bool Panel>
inline constexpr bool
    std::ranges::enable_borrowed_range<Eigen::Block<Matrix, Rows, Columns, Panel>> = true;
template <class Vector, int Options, class Stride>
inline constexpr bool std::ranges::enable_borrowed_range<Eigen::Map<Vector, Options, Stride>> =
    true;

template <class T>
struct Eigen::internal::traits<afsbp::eigen::MatrixFree<T>> : traits<SparseMatrix<T>> {};
/// @endcond

namespace afsbp::eigen {

/// The matrix alpha op + shift I, for products and for the iterative solvers. Give those
/// Eigen::IdentityPreconditioner, and keep this alive as long as they are.
template <Real T = double> class MatrixFree : public Eigen::EigenBase<MatrixFree<T>> {
public:
    using Scalar = T;
    using RealScalar = T;
    using StorageIndex = int;
    enum {
        ColsAtCompileTime = Eigen::Dynamic,
        MaxColsAtCompileTime = Eigen::Dynamic,
        IsRowMajor = 0
    };

    explicit MatrixFree(const Operator& op, double alpha = 1, double shift = 0,
                        const Execution& execution = {})
        : op_(op), alpha_(alpha), shift_(shift), execution_(execution) {}

    [[nodiscard]] Eigen::Index rows() const { return static_cast<Eigen::Index>(op_.grid().size()); }
    [[nodiscard]] Eigen::Index cols() const { return rows(); }

    [[nodiscard]] MatrixFree transpose() const {
        return MatrixFree(afsbp::transpose(op_), alpha_, shift_, execution_);
    }
    [[nodiscard]] MatrixFree adjoint() const { return transpose(); }

    template <class Columns>
    Eigen::Product<MatrixFree, Columns> operator*(const Eigen::MatrixBase<Columns>& columns) const {
        return {*this, columns.derived()};
    }

    /// out = this u, in one pass.
    void multiply(std::span<const T> u, std::span<T> out) const {
        stage(op_, u, u, out, alpha_, shift_, execution_);
    }

private:
    Operator op_;
    double alpha_;
    double shift_;
    Execution execution_;
};

} // namespace afsbp::eigen

/// @cond
template <class T, class Columns, int Kind>
struct Eigen::internal::generic_product_impl<afsbp::eigen::MatrixFree<T>, Columns,
                                             Eigen::SparseShape, Eigen::DenseShape, Kind>
    : generic_product_impl_base<afsbp::eigen::MatrixFree<T>, Columns,
                                generic_product_impl<afsbp::eigen::MatrixFree<T>, Columns>> {
    using Column = Matrix<T, Dynamic, 1>;

    template <class Out>
    static void evalTo(Out& out, const afsbp::eigen::MatrixFree<T>& matrix,
                       const Columns& columns) {
        for (Index j = 0; j < columns.cols(); ++j) {
            const Ref<const Column> u(columns.col(j));
            if constexpr (std::is_convertible_v<decltype(out.col(j)), std::span<T>>) {
                matrix.multiply(u, out.col(j));
            } else {
                Column product(u.size());
                matrix.multiply(u, product);
                out.col(j) = product;
            }
        }
    }

    template <class Out>
    static void scaleAndAddTo(Out& out, const afsbp::eigen::MatrixFree<T>& matrix,
                              const Columns& columns, const T& factor) {
        Matrix<T, Dynamic, Columns::ColsAtCompileTime> product(matrix.rows(), columns.cols());
        evalTo(product, matrix, columns);
        out += factor * product;
    }
};
/// @endcond

// NOLINTEND(readability-identifier-naming)
