// Passes that update a state in place. Each thread works through its own partition of the grid,
// tile by tile, and recomputes halos instead of waiting, so threads meet only before and after a
// pass.
#pragma once

#include "domain/halo_view.hpp"
#include "runtime/memory.hpp"
#include "runtime/team.hpp"

#include <span>

namespace afsbp::detail {

// What is left of a thread's cells, between copies of what lay on either side before the pass.
template <class T> class Partition {
public:
    explicit Partition(Index max_ghost_cells)
        : ghosts_(allocate(4 * static_cast<std::size_t>(max_ghost_cells) * sizeof(T))) {}

    // A barrier must separate this from the writes of the passes before and after.
    void open(std::span<T> u, Range cells, Index ghost_cells) {
        ghost_size_ = 2 * ghost_cells;
        rest_ = u.subspan(2 * cells.begin, 2 * cells.size());
        if (!rest_.empty()) {
            const HaloView<T> around(u);
            around.copy(static_cast<Index>(2 * cells.begin) - ghost_size_, ghost_size_, left());
            around.copy(static_cast<Index>(2 * cells.end), ghost_size_, right());
        }
    }

    // For a partition at an end of a subdomain, in place of the periodic neighbours.
    void set_left(std::span<const T> ghosts) {
        std::copy(ghosts.end() - ghost_size_, ghosts.end(), left());
    }
    void set_right(std::span<const T> ghosts) { std::copy_n(ghosts.begin(), ghost_size_, right()); }

    [[nodiscard]] Index ghost_size() const { return ghost_size_; }
    [[nodiscard]] std::span<T> rest() const { return rest_; }

    // The old values from index i of the rest on, as far as they lie together in memory.
    [[nodiscard]] std::span<const T> old_values(Index i) const {
        if (i < 0) {
            return {right() + i, right()};
        }
        const Index beyond = i - std::ssize(rest_);
        return beyond < 0 ? rest_.subspan(static_cast<std::size_t>(i))
                          : std::span<T>(right() + beyond, right() + ghost_size_);
    }

    // Calls visit(values, how many came before) on the pieces of `count` old values from index i
    // on.
    template <class Visit> void for_each_piece(Index i, Index count, const Visit& visit) const {
        for (Index done = 0; done < count;) {
            const std::span<const T> values = old_values(i + done);
            const Index size = std::min(std::ssize(values), count - done);
            visit(values.first(static_cast<std::size_t>(size)), done);
            done += size;
        }
    }

    // Moves past the first cells of the rest, and returns them to be overwritten. The last
    // ghost_size() of their values must still be old.
    std::span<T> release(std::size_t cells) {
        const std::span<T> values = rest_.first(2 * cells);
        const Index fresh = std::min(ghost_size_, std::ssize(values));
        T* const kept_end = std::copy(left() + fresh, right(), left());
        std::copy(values.end() - fresh, values.end(), kept_end);
        rest_ = rest_.subspan(2 * cells);
        return values;
    }

private:
    [[nodiscard]] T* left() const { return static_cast<T*>(ghosts_.get()); }
    [[nodiscard]] T* right() const { return left() + ghost_size_; }

    Allocation ghosts_;
    Index ghost_size_ = 0;
    std::span<T> rest_;
};

} // namespace afsbp::detail
