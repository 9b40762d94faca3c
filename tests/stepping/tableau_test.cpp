#include "support/compare.hpp"
#include "support/methods.hpp"

namespace afsbp::test {
namespace {

using Rows = std::vector<std::vector<double>>;

TEST(Tableau, BuiltInMethodsHaveThePublishedCoefficients) {
    for (const Method& method : built_in_methods()) {
        SCOPED_TRACE(method.name);
        const std::size_t stages = method.butcher.b.size();
        ASSERT_EQ(method.tableau.stages(), stages);
        ASSERT_EQ(method.tableau.a().size(), stages);
        // Correct rounding of numbers up to 1.
        EXPECT_TRUE(near(method.tableau.b(), method.butcher.b, epsilon<double> / 4));
        for (std::size_t i = 0; i < stages; ++i) {
            State row = method.butcher.a[i];
            row.resize(stages);
            EXPECT_TRUE(near(method.tableau.a()[i], row, epsilon<double> / 4));
        }
    }
}

TEST(Tableau, RowsMayBeWholeOrStopAtOrBeforeTheDiagonal) {
    const Rows square{{0, 0, 0}, {1, 0, 0}, {0.25, 0.25, 0}};
    for (const Rows& a :
         {square, Rows{{0}, {1, 0}, {0.25, 0.25, 0}}, Rows{{}, {1}, {0.25, 0.25}}}) {
        EXPECT_EQ(Tableau(a, {0.25, 0.25, 0.5}).a(), square);
    }
}

TEST(Tableau, HasSixteenStagesAtMost) {
    const auto euler_with = [](std::size_t stages) {
        std::vector<double> b(stages);
        b.front() = 1;
        return Tableau(Rows(stages, std::vector<double>(stages)), b);
    };
    EXPECT_EQ(euler_with(16).stages(), 16U);
    EXPECT_TRUE(refuses([&] { euler_with(17); }, {"16", "17"}));
}

TEST(Tableau, MustBeExplicitConsistentFiniteAndWellShaped) {
    const auto is_refused = [](const Rows& a, const std::vector<double>& b) {
        return refuses([&] { Tableau(a, b); });
    };
    EXPECT_TRUE(is_refused({}, {}));
    EXPECT_TRUE(is_refused({{0.5}}, {1}));
    EXPECT_TRUE(is_refused({{0, 0.5}, {1, 0}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {0.5, 0.6}));
    EXPECT_TRUE(is_refused({{}, {1}}, {1}));
    EXPECT_TRUE(is_refused({{}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1, 0, 0}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {not_a_number<double>}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {not_a_number<double>, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {infinity, -infinity}));
}

} // namespace
} // namespace afsbp::test
