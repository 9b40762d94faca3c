// A state for the pass loop that is updated where it lies, and so needs no second one.
#pragma once

#include "blocking/partition.hpp"
#include "blocking/pass_loop.hpp"

#include <vector>

namespace afsbp::detail {

// The first `cells` cells of the rest of a partition. Its update reads it with its halo, releases
// it from the partition, and overwrites it.
template <class T> struct Tile {
    Partition<T>& partition;
    std::size_t cells;
    // Below PassLoop::partitions(), and below threads().
    std::size_t partition_index;
    std::size_t thread;
};

template <class T> class InPlaceState {
public:
    explicit InPlaceState(const PassLoop& loop)
        : domain_(loop.domain()), ghost_cells_(loop.ghost_cells()) {
        while (partitions_.size() < loop.partitions()) {
            partitions_.push_back(
                {Partition<T>(domain_.values_per_cell(), static_cast<Index>(ghost_cells_))});
        }
    }

    // Sets the values for the next run, and the halo of its tiles.
    InPlaceState& of(std::span<T> u, Index halo_cells) {
        u_ = u;
        halo_cells_ = halo_cells;
        return *this;
    }

    void open(std::size_t partition, Range cells) {
        partitions_[partition].partition.open(u_, domain_.local_view<T>(u_), cells, halo_cells_);
    }

    void start_exchange() const { domain_.start_exchange<T>(u_, ghost_cells_); }

    void finish_exchange(Range partitions) {
        const HaloView<T> old(domain_.finish_exchange<T>(u_, ghost_cells_),
                              domain_.values_per_cell());
        for (std::size_t n = partitions.begin; n < partitions.end; ++n) {
            partitions_[n].partition.refresh_outer_halo(old);
        }
    }

    Tile<T> tile(std::size_t partition, std::size_t thread, Range cells) {
        return {partitions_[partition].partition, cells.size(), partition, thread};
    }

private:
    // Threads must not write to one cache line.
    struct alignas(line_bytes) PaddedPartition {
        Partition<T> partition;
    };

    LocalDomain domain_;
    std::size_t ghost_cells_;
    std::vector<PaddedPartition> partitions_;
    std::span<T> u_;
    Index halo_cells_ = 0;
};

} // namespace afsbp::detail
