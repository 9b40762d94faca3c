#include "runtime/checks.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/triplets.hpp>

#include <algorithm>
#include <map>

namespace afsbp {
namespace {

using namespace detail;

// Row 0 or 1. On a few cells several taps wrap onto one column, and may cancel there.
std::vector<Triplet> first_row(const Operator& op, int row) {
    const auto size = static_cast<std::ptrdiff_t>(op.grid().size());
    std::map<std::ptrdiff_t, CoefficientSum> sums;
    for (int offset = -reach; offset <= reach; ++offset) {
        sums[((row + offset) % size + size) % size].add(entry(op.stencil(), row, offset));
    }
    std::vector<Triplet> entries;
    for (const auto& [column, sum] : sums) {
        if (const double value = op.scale() * sum.value(); value != 0) {
            require_finite("an entry of the matrix", value);
            entries.push_back(
                {static_cast<std::size_t>(row), static_cast<std::size_t>(column), value});
        }
    }
    return entries;
}

} // namespace

std::vector<Triplet> triplets(const Operator& op) {
    if (op.mean_weight() != 0) {
        reject("this matrix is not sparse: its mean weight ", op.mean_weight(),
               " couples every average to every other");
    }
    const std::array rows{first_row(op, 0), first_row(op, 1)};
    const std::size_t size = op.grid().size();
    std::vector<Triplet> all;
    all.reserve(op.grid().cells() * (rows[0].size() + rows[1].size()));
    for (std::size_t shift = 0; shift < size; shift += 2) {
        for (const std::vector<Triplet>& row : rows) {
            // The columns that the shift carries past the end come round to the front.
            const auto wraps = std::find_if(row.begin(), row.end(), [&](const Triplet& triplet) {
                return triplet.column + shift >= size;
            });
            for (auto from = wraps; from != row.end(); ++from) {
                all.push_back({from->row + shift, from->column + shift - size, from->value});
            }
            for (auto from = row.begin(); from != wraps; ++from) {
                all.push_back({from->row + shift, from->column + shift, from->value});
            }
        }
    }
    return all;
}

} // namespace afsbp
