#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cstdint>
#include <exception>
#include <utility>

namespace afsbp::test {
namespace {

template <class T> class Vectors : public testing::Test {};
TYPED_TEST_SUITE(Vectors, Precisions);

TYPED_TEST(Vectors, StartAsAlignedZeros) {
    // The second round gets memory that the first has filled.
    for (int round = 0; round < 2; ++round) {
        for (const std::size_t size : {std::size_t{1}, std::size_t{1001}, threaded_operator_cells(),
                                       std::size_t{3'000'001}}) {
            Vector<TypeParam> u(size, {.threads = 3});
            ASSERT_EQ(u.size(), size);
            EXPECT_EQ(u.end(), u.data() + size);
            EXPECT_EQ(reinterpret_cast<std::uintptr_t>(u.data()) % 64, 0U);
            EXPECT_TRUE(same_bits(u, std::vector<TypeParam>(size)));
            std::fill(u.begin(), u.end(), TypeParam{1});
        }
    }
}

TYPED_TEST(Vectors, MayBeEmpty) {
    for (const Vector<TypeParam>& u : {Vector<TypeParam>(), Vector<TypeParam>(std::size_t{0})}) {
        EXPECT_TRUE(u.empty());
        EXPECT_EQ(u.begin(), u.end());
        EXPECT_TRUE(Vector<TypeParam>(u).empty());
    }
}

TYPED_TEST(Vectors, CopiesAreIndependent) {
    const auto values = random_state<TypeParam>(threaded_operator_cells());
    Vector<TypeParam> original(values, {.threads = 3});
    const Vector<TypeParam> copy = original;
    Vector<TypeParam> assigned(5);
    assigned = original;
    original[0] = 7;
    EXPECT_EQ(*original.begin(), 7);
    EXPECT_TRUE(same_bits(copy, values));
    EXPECT_TRUE(same_bits(assigned, values));
}

TYPED_TEST(Vectors, MovesHandTheMemoryOn) {
    Vector<TypeParam> first(100);
    const TypeParam* memory = first.data();
    Vector<TypeParam> second = std::move(first);
    Vector<TypeParam> third(5);
    third = std::move(second);
    EXPECT_EQ(third.data(), memory);
    EXPECT_EQ(third.size(), 100U);
}

TYPED_TEST(Vectors, SizeWhoseBytesOverflowThrows) {
    EXPECT_THROW(Vector<TypeParam>(SIZE_MAX / sizeof(TypeParam) + 2), std::exception);
    EXPECT_THROW(Vector<TypeParam>(SIZE_MAX / sizeof(TypeParam)), std::exception);
}

} // namespace
} // namespace afsbp::test
