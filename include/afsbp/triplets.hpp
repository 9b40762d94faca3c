// Operators as assembled sparse matrices, for other software.
#pragma once

#include <afsbp/export.h>
#include <afsbp/operators.hpp>

#include <cstddef>
#include <vector>

namespace afsbp {

/// Rows and columns count from 0.
struct Triplet {
    std::size_t row = 0;
    std::size_t column = 0;
    double value = 0;
};

/// Each entry that is not zero, once, by row and then column. Throws for an operator with a mean
/// weight, which is not sparse.
[[nodiscard]] AFSBP_API std::vector<Triplet> triplets(const Operator& op);

} // namespace afsbp
