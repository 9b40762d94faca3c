// The lines of a state in two dimensions, with those beyond its ends: the period, or ghost rows.
#pragma once

#include "runtime/checks.hpp"
#include "runtime/team.hpp"
#include "simd/kernels.hpp"

#include <afsbp/grid_2d.hpp>

#include <algorithm>
#include <span>

namespace afsbp::detail {

template <class T> class SlabView {
public:
    SlabView(const Grid& x, std::span<const T> period) : SlabView(x, {{}, period, {}}, true) {}
    SlabView(const Grid& x, const Ghosted<T>& values, bool is_periodic = false)
        : values_(values), width_(static_cast<Index>(x.size())),
          lines_(std::ssize(values.own) / width_), is_periodic_(is_periodic) {}

    [[nodiscard]] Index width() const { return width_; }
    [[nodiscard]] Index lines() const { return lines_; }

    [[nodiscard]] const T* line(Index j) const {
        if (j >= 0 && j < lines_) {
            return values_.own.data() + j * width_;
        }
        if (is_periodic_) {
            return line((j % lines_ + lines_) % lines_);
        }
        return j < 0 ? values_.left.data() + (std::ssize(values_.left) + j * width_)
                     : values_.right.data() + (j - lines_) * width_;
    }

private:
    Ghosted<T> values_;
    Index width_;
    Index lines_;
    bool is_periodic_;
};

// Calls visit(row, columns) on the pieces of a range of cells, which are counted row by row.
template <class Visit>
void for_each_run(Range cells, std::size_t row_cells, std::size_t longest, const Visit& visit) {
    std::size_t row = cells.begin / row_cells;
    std::size_t column = cells.begin % row_cells;
    for (std::size_t rest = cells.size(); rest > 0;) {
        const std::size_t count = std::min({rest, row_cells - column, longest});
        visit(row, Range{column, column + count});
        rest -= count;
        column += count;
        if (column == row_cells) {
            column = 0;
            ++row;
        }
    }
}

inline void require_size(const char* name, std::size_t size, const Slab& slab) {
    if (size != slab.size()) {
        reject(name, " has ", size, " values, but ", slab.grid().x().cells(), " by ",
               slab.rows().cells(), " cells need ", slab.size());
    }
}

} // namespace afsbp::detail
