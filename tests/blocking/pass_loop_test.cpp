#include "blocking/in_place_state.hpp"
#include "support/compare.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <memory>
#include <thread>
#include <vector>

namespace afsbp::test {
namespace {

// A problem with nothing of Active Flux in it: three values a cell, each replaced by a weighted sum
// over the cell and its two neighbours.
struct Smoothing {
    static constexpr detail::Index cell_size = 3;

    int passes_left;
    double largest = 0;

    static double weighted(double before, double here, double after) {
        return 0.5 * before + 0.375 * here + 0.125 * after;
    }

    // The same without tiles. At a boundary the outermost cell repeats.
    static std::vector<double> expected(std::vector<double> u, int passes, bool is_periodic) {
        for (const detail::Index size = std::ssize(u); passes > 0; --passes) {
            const std::vector<double> old = u;
            for (detail::Index i = 0; i < size; ++i) {
                const auto at = [&](detail::Index j) {
                    return old[(j >= 0 && j < size) || is_periodic ? (j + size) % size : i];
                };
                u[i] = weighted(at(i - cell_size), at(i), at(i + cell_size));
            }
        }
        return u;
    }

    bool plan() { return passes_left-- > 0; }
    [[nodiscard]] detail::ReductionSize reduction_size() const { return {}; }
    [[nodiscard]] bool should_stop() const { return false; }
    void accept(const detail::Reduction& total) { largest = total.maximum; }

    void update(const detail::Tile<double>& tile, detail::Reduction& found) const {
        std::vector<double> old;
        tile.partition.for_each_piece(
            -cell_size, cell_size * static_cast<detail::Index>(tile.cells + 2),
            [&](auto piece, auto) { old.insert(old.end(), piece.begin(), piece.end()); });
        const std::span<double> values = tile.partition.release(tile.cells);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = weighted(old[i], old[i + cell_size], old[i + 2 * cell_size]);
            found.maximum = std::max(found.maximum, values[i]);
        }
    }
};

// One rank that is its own neighbour on both sides, so that the loop takes the path of many.
class Loopback final : public detail::Communicator {
public:
    explicit Loopback(const Grid& grid) : whole_(grid) {}

    [[nodiscard]] const Subdomain& subdomain() const override { return whole_; }
    [[nodiscard]] std::size_t most_cells() const override { return whole_.cells(); }
    [[nodiscard]] Execution permit(const Execution& execution) const override { return execution; }
    void prepare(const detail::HaloShape& /*shape*/) override {}
    void allreduce(detail::Reduction& /*reduction*/) override {}
    std::exception_ptr first_failure(const std::exception_ptr& own) override { return own; }

    void start_exchange(const detail::HaloShape& shape, const void* own) override {
        const std::size_t bytes = shape.ghost_cells * shape.cell_bytes;
        const auto* const first = static_cast<const char*>(own);
        ghosts_.resize(2 * bytes / sizeof(double));
        std::memcpy(ghosts_.data(), first + whole_.cells() * shape.cell_bytes - bytes, bytes);
        std::memcpy(ghosts_.data() + ghosts_.size() / 2, first, bytes);
    }
    const void* finish_exchange() override { return ghosts_.data(); }

private:
    Subdomain whole_;
    std::vector<double> ghosts_;
};

void check_smoothing(const detail::LocalDomain& domain, bool is_periodic, int threads) {
    std::vector<double> u = random_state<double>(3 * domain.subdomain().cells());
    u.resize(u.size() / 2);
    std::ranges::for_each(u, [](double& value) { value += 1; });
    const std::vector<double> expected = Smoothing::expected(u, 4, is_periodic);

    detail::PassLoop loop(domain, 1, 8, 1, {.threads = threads});
    detail::InPlaceState<double> state(loop);
    Smoothing work{4};
    EXPECT_FALSE(loop.run(work, state.of(u, 1), loop.add_tiling(5, 7)));
    EXPECT_TRUE(same_bits(u, expected));
    EXPECT_EQ(work.largest, std::ranges::max(expected));
}

TEST(PassLoop, ServesCellsOfAnySizeFromEverySourceOfHalos) {
    for (const std::size_t cells : {1, 2, 9, 16, 17, 101}) {
        for (const bool is_periodic : {true, false}) {
            for (const int threads : {1, 3}) {
                SCOPED_TRACE(testing::Message() << cells << " cells, " << threads << " threads"
                                                << (is_periodic ? "" : ", with boundaries"));
                const Grid grid = circle(cells);
                const detail::Layout layout{Smoothing::cell_size, is_periodic};
                check_smoothing({grid, nullptr, layout}, is_periodic, threads);
                check_smoothing({grid, std::make_shared<Loopback>(grid), layout}, is_periodic,
                                threads);
            }
        }
    }
}

TEST(PassLoop, GoesOnAloneWhileAThreadIsHeldUp) {
    struct HeldUp : Smoothing {
        int tiles_of_others = 0;

        void update(const detail::Tile<double>& tile, detail::Reduction& found) {
            if (tile.thread > 0) {
                ++tiles_of_others;
                std::this_thread::sleep_for(std::chrono::milliseconds(50));
            }
            Smoothing::update(tile, found);
        }
    };
    constexpr int passes = 20;
    std::vector<double> u = random_state<double>(30);
    const std::vector<double> expected = Smoothing::expected(u, passes, true);
    detail::PassLoop loop({circle(20), nullptr, {Smoothing::cell_size}}, 1, 8, 2, {.threads = 2});
    HeldUp work{{passes}};
    detail::InPlaceState<double> state(loop);
    loop.run(work, state.of(u, 1), loop.add_tiling(10, 2));
    EXPECT_LT(work.tiles_of_others, passes);
    EXPECT_TRUE(same_bits(u, expected));
}

} // namespace
} // namespace afsbp::test
