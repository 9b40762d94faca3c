// A pixel is a weighted sum of values, with the product of a weight in x and one in y. So each rank
// adds what its own lines give, and needs none of its neighbours'.
#include "simulation/colour_map.hpp"

#include "support/process_group.hpp"

#include <vector>

namespace afsbp::cli {
namespace {

constexpr std::size_t map_pixels = 480;

struct PixelTap {
    std::size_t index;
    double weight;
};

// The reconstruction at the pixel's centre, or the mean of the averages if cells are smaller.
std::vector<PixelTap> pixel_taps(const Grid& grid, std::size_t pixel) {
    const std::size_t cells = grid.cells();
    if (cells < 2 * map_pixels) {
        const std::size_t halves = (2 * pixel + 1) * cells;
        const std::size_t left = 2 * (halves / (2 * map_pixels));
        const double s = static_cast<double>(halves % (2 * map_pixels)) / (2 * map_pixels);
        return {{left, (1 - s) * (1 - 3 * s)},
                {left + 1, 6 * s * (1 - s)},
                {(left + 2) % grid.size(), s * (3 * s - 2)}};
    }
    const std::size_t first = pixel * cells / map_pixels;
    const std::size_t end = (pixel + 1) * cells / map_pixels;
    std::vector<PixelTap> taps;
    for (std::size_t cell = first; cell < end; ++cell) {
        taps.push_back({2 * cell + 1, 1 / static_cast<double>(end - first)});
    }
    return taps;
}

} // namespace

template <Real T> ColourMap colour_map(const Slab& slab, std::span<const T> u) {
    const Grid& x = slab.grid().x();
    const Grid& y = slab.grid().y();
    ColourMap map{{x.x_min(), y.x_min()},
                  {x.x_max(), y.x_max()},
                  map_pixels,
                  std::vector<double>(map_pixels * map_pixels)};
    std::vector<std::vector<PixelTap>> in_x(map_pixels);
    for (std::size_t column = 0; column < map_pixels; ++column) {
        in_x[column] = pixel_taps(x, column);
    }
    for (std::size_t row = 0; row < map_pixels; ++row) {
        for (const auto [line, line_weight] : pixel_taps(y, row)) {
            // For a line below the slab this wraps round.
            const std::size_t own = line - 2 * slab.rows().first();
            for (std::size_t column = 0; own < slab.rows().size() && column < map_pixels;
                 ++column) {
                for (const auto [index, weight] : in_x[column]) {
                    map.values[row * map_pixels + column] +=
                        line_weight * weight * u[own * x.size() + index];
                }
            }
        }
    }
    processes().all_reduce(ProcessGroup::Reduction::sum, map.values);
    return map;
}

template ColourMap colour_map(const Slab&, std::span<const double>);
template ColourMap colour_map(const Slab&, std::span<const float>);

} // namespace afsbp::cli
