// How the pass loop's tiles become strips. A tile is a band of rows, and its strips are swept one
// after the other. On a flat grid the loop runs along x instead, and a tile is a single strip:
//
//     thread 1   | strip 0 | strip 1 | strip 2 |                 thread 0       thread 1
//     thread 0   | strip 0 | strip 1 | strip 2 |      flat    | tile | tile | tile | tile |
//
// Either way each line has a Partition of its own, which keeps the old values beside a strip.
#pragma once

#include "blocking/in_place_state.hpp"
#include "stepping/advection_2d/strip_sweep.hpp"

#include <functional>
#include <memory>

namespace afsbp::detail {

template <class T> class StripTiles {
public:
    using Visit = std::function<void(StripSweep<T>& sweep, const Strip<T>& strip)>;

    virtual ~StripTiles() = default;

    // Before each pass that writes to u, on one thread.
    virtual void open(std::span<T> /*u*/) {}
    // Visits a tile's strips, which may be overwritten only if `writes` is set.
    virtual void for_each_strip(std::span<T> u, const Tile<T>& tile, bool writes,
                                const Visit& visit) = 0;

    PassLoop loop;
    InPlaceState<T> in_place;
    // It does not depend on the threads if there are sums.
    Tiling tiling;

protected:
    StripTiles(const LocalDomain& domain, Index halo, std::size_t cells_for_two,
               const Execution& execution)
        : loop(domain, halo, per_line<T>, cells_for_two, execution), in_place(loop) {}
};

// `rows` is the domain in y, with a row of the grid for a cell.
template <class T>
std::unique_ptr<StripTiles<T>> strip_tiles(const LocalDomain& rows, const Grid& x,
                                           const SweepShape& shape, bool has_sums,
                                           const Execution& execution);

} // namespace afsbp::detail
