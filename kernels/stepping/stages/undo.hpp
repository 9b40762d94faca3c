// A callback may throw when half the state has moved on. This keeps the old values of a pass.
#pragma once

#include "blocking/in_place_state.hpp"

#include <afsbp/vector.hpp>

#include <algorithm>
#include <vector>

namespace afsbp::detail {

template <class T> class Undo {
public:
    Undo(const PassLoop& loop, const Execution& execution)
        : old_(loop.domain().subdomain().size(), execution), saved_(loop.partitions()) {}

    // Before a tile is updated.
    void save(const Tile<T>& tile) {
        const std::size_t offset = tile.partition.offset();
        std::copy_n(tile.partition.rest().data(), 2 * tile.cells, &old_[offset]);
        Range& values = saved_[tile.partition_index].values;
        values = {values.size() > 0 ? values.begin : offset, offset + 2 * tile.cells};
    }

    // After a whole step.
    void forget() { std::ranges::fill(saved_, Saved{}); }

    void restore(std::span<T> u) {
        for (const auto& [values] : saved_) {
            std::copy_n(old_.data() + values.begin, values.size(), u.data() + values.begin);
        }
        forget();
    }

private:
    // Of one partition.
    struct alignas(line_bytes) Saved {
        Range values{0, 0};
    };

    Vector<T> old_;
    std::vector<Saved> saved_;
};

} // namespace afsbp::detail
