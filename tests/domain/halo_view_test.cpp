#include "domain/halo_view.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace afsbp::test {
namespace {

using Window = std::vector<double>;

Window window_of(const detail::HaloView<double>& view, detail::Index first, std::size_t count) {
    Window values(count);
    view.copy(first, std::ssize(values), values.data());
    return values;
}

TEST(HaloView, OfAPeriodWrapsAsOftenAsItTakes) {
    const Window own{1, 2, 3};
    const detail::HaloView<double> view{std::span(own)};
    EXPECT_EQ(window_of(view, -7, 15), (Window{3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2}));
    EXPECT_EQ(window_of(view, 3, 2), (Window{1, 2}));
}

TEST(HaloView, BetweenNeighboursReadsTheirGhostCellsAndThenRepeatsTheOutermost) {
    const Window left{-4, -3, -2, -1};
    const Window own{1, 2};
    const Window right{8, 9};
    const detail::HaloView<double> view(Ghosted<double>{left, own, right});
    EXPECT_EQ(window_of(view, -7, 14), (Window{-3, -4, -3, -4, -3, -2, -1, 1, 2, 8, 9, 8, 9, 8}));
}

TEST(HaloView, AtABoundaryRepeatsAWholeCellOfAnySize) {
    const Window own{1, 2, 3, 4, 5, 6};
    const detail::HaloView<double> view(Ghosted<double>{{}, own, {}}, 3);
    EXPECT_EQ(window_of(view, -4, 14), (Window{3, 1, 2, 3, 1, 2, 3, 4, 5, 6, 4, 5, 6, 4}));
}

} // namespace
} // namespace afsbp::test
