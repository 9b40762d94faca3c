// A thread's share of a state that is updated in place. It hands out old values to one tile after
// the other, though the cells around the tile may have been overwritten by then:
//
//     state   | another thread's | new new new | tile . . . . . . | another thread's |
//                                        left  |<----- rest ----->| right
//
// `left` and `right` are copies of the old halo. `right` is saved once, and `left` moves along.
#pragma once

#include "domain/halo_view.hpp"
#include "runtime/memory.hpp"
#include "runtime/team.hpp"

#include <algorithm>
#include <span>

namespace afsbp::detail {

template <class T> class Partition {
public:
    Partition(Index values_per_cell, Index max_halo_cells)
        : halos_(
              allocate(static_cast<std::size_t>(2 * max_halo_cells * values_per_cell) * sizeof(T))),
          cell_size_(static_cast<std::size_t>(values_per_cell)) {}

    // `old` views u. A barrier must separate this from the writes of the passes before and after.
    void open(std::span<T> u, const HaloView<T>& old, Range cells, Index halo_cells) {
        halo_size_ = halo_cells * static_cast<Index>(cell_size_);
        offset_ = cell_size_ * cells.begin;
        rest_ = u.subspan(offset_, cell_size_ * cells.size());
        if (!rest_.empty()) {
            save_left(old);
            save_right(old);
        }
    }

    // Reads the halo again where it lies beyond an end of u, now that the ghost cells have arrived.
    void refresh_outer_halo(const HaloView<T>& old) {
        if (offset_ == 0) {
            save_left(old);
        }
        if (offset_ + rest_.size() == old.own().size()) {
            save_right(old);
        }
    }

    // In values.
    [[nodiscard]] Index halo_size() const { return halo_size_; }
    [[nodiscard]] std::span<T> rest() const { return rest_; }
    // Where the rest begins in u.
    [[nodiscard]] std::size_t offset() const { return offset_; }

    // The old values from index i of the rest on, as far as they lie together in memory.
    [[nodiscard]] std::span<const T> old_values(Index i) const {
        if (i < 0) {
            return {right() + i, right()};
        }
        const Index beyond = i - std::ssize(rest_);
        return beyond < 0 ? rest_.subspan(static_cast<std::size_t>(i))
                          : std::span<T>(right() + beyond, right() + halo_size_);
    }

    // Calls visit(values, how many came before) on the pieces of `count` old values from index i.
    template <class Visit> void for_each_piece(Index i, Index count, const Visit& visit) const {
        for (Index done = 0; done < count;) {
            const std::span<const T> values = old_values(i + done);
            const Index size = std::min(std::ssize(values), count - done);
            visit(values.first(static_cast<std::size_t>(size)), done);
            done += size;
        }
    }

    // Moves past the first cells of the rest, and returns them to be overwritten. The last
    // halo_size() of their values must still be old.
    std::span<T> release(std::size_t cells) {
        const std::span<T> values = rest_.first(cell_size_ * cells);
        const Index fresh = std::min(halo_size_, std::ssize(values));
        T* const kept_end = std::copy(left() + fresh, right(), left());
        std::copy(values.end() - fresh, values.end(), kept_end);
        rest_ = rest_.subspan(values.size());
        offset_ += values.size();
        return values;
    }

private:
    [[nodiscard]] T* left() const { return static_cast<T*>(halos_.get()); }
    [[nodiscard]] T* right() const { return left() + halo_size_; }

    void save_left(const HaloView<T>& old) {
        old.copy(static_cast<Index>(offset_) - halo_size_, halo_size_, left());
    }
    void save_right(const HaloView<T>& old) {
        old.copy(static_cast<Index>(offset_ + rest_.size()), halo_size_, right());
    }

    Allocation halos_;
    std::size_t cell_size_;
    Index halo_size_ = 0;
    std::size_t offset_ = 0;
    std::span<T> rest_;
};

} // namespace afsbp::detail
