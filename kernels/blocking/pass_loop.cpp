#include "blocking/pass_loop.hpp"

#include <algorithm>

namespace afsbp::detail {

PassLoop::PassLoop(LocalDomain domain, Index max_halo_cells, Index alignment,
                   std::size_t cells_for_two, const Execution& execution)
    : domain_(std::move(domain)), execution_(execution),
      ghost_cells_(static_cast<std::size_t>(max_halo_cells)) {
    const std::size_t cells = domain_.subdomain().cells();
    const std::size_t width =
        domain_.is_whole() ? 0 : round_up(ghost_cells_, static_cast<std::size_t>(alignment));
    interior_ = cells > 2 * width ? Range{width, cells - width} : Range{cells, cells};
    for (const Range end : {Range{0, interior_.begin}, Range{interior_.end, cells}}) {
        if (end.size() > 0) {
            boundary_regions_.push_back(end);
        }
    }
    paces_.resize(static_cast<std::size_t>(team_size(execution, interior_.size(), cells_for_two)));
    domain_.prepare(ghost_cells_);
}

Tiling PassLoop::add_tiling(std::size_t tile_cells, std::size_t max_chunks) {
    const Tiling tiling(interior_, tile_cells, max_chunks);
    records_.resize(std::max(records_.size(), tiling.chunks + boundary_regions_.size()));
    return tiling;
}

// The fastest thread tells how long one would have needed alone.
void PassLoop::record_time(const Team& team, double seconds) {
    if (team.size == 1) {
        monitor_.record_lone_pass(seconds);
        return;
    }
    const Pace fastest =
        std::ranges::min(std::span(paces_).first(team.size), {}, &Pace::seconds_a_cell);
    monitor_.record_team_pass(seconds,
                              fastest.seconds_a_cell * static_cast<double>(interior_.size()));
}

} // namespace afsbp::detail
