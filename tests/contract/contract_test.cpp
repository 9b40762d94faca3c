// What the integrator promises for every kind of problem. Allocation and ranks need programs of
// their own: runtime/allocation_test.cpp and mpi/results_test.cpp.
#include "contract/checks.hpp"

#include <stdexcept>
#include <utility>

namespace afsbp::test {
namespace {

class Contract : public FamilyTest {};
INSTANTIATE_TEST_SUITE_P(, Contract, FamilyTest::names(), FamilyTest::name_of);

template <Real T, class Check>
void for_each_case(const Family<T>& family, const Shapes& shapes, const Check& check) {
    for (const Shape shape : shapes) {
        for (const StepCase<T>& one : family.cases(shape, family.method)) {
            SCOPED_TRACE(one.name);
            ASSERT_NO_THROW(check(one));
            ASSERT_FALSE(testing::Test::HasFatalFailure());
        }
    }
}

TEST_P(Contract, OfEachKernelAgreesWithTheReference) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, family.few, [](const auto& one) { expect_reference(one, 1); });
    });
}

TEST_P(Contract, AgreesWithTheReferenceOnSmallGrids) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, family.small, [](const auto& one) { expect_reference(one, 1); });
    });
}

TEST_P(Contract, AgreesWithTheReferenceAroundTileAndThreadBoundaries) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, family.boundaries,
                      [](const auto& one) { expect_reference(one, boundary_threads); });
    });
}

TEST_P(Contract, AgreesWithTheReferenceForEveryMethod) {
    in_both_precisions([](auto family) {
        for (const Method& method : all_methods()) {
            family.method = method;
            for_each_case(family, {family.few[1], family.few.back()},
                          [](const auto& one) { expect_reference(one, 1); });
        }
    });
}

TEST_P(Contract, StepsInOneCallOnAnyThreadsAreSingleSteps) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, family.few,
                      [](const auto& one) { expect_same_bits(one, steps_to_compare(one), {1}); });
        for_each_case(family, family.threaded, [](const auto& one) {
            expect_same_bits(one, steps_to_compare(one), {2, 5});
        });
    });
}

// Calls that are stopped after every pass must add up to the unbroken one.
template <Real T> void expect_stops_change_nothing(const StepCase<T>& one) {
    std::vector<std::int64_t> seen;
    const auto observer = [&](const Progress& now) {
        seen.push_back(now.steps);
        return true;
    };
    std::vector<T> expected = one.start;
    const double end_time = 9.5 * one.integrator().steps(expected, 1).time;
    expected = one.start;
    const Progress end = one.integrator().advance_to(expected, end_time, observer, 4);
    const auto expected_seen = std::exchange(seen, {});

    std::vector<T> u = one.start;
    Integrator<T> broken = one.integrator();
    broken.stop_when([] { return true; });
    int calls = 1;
    while (broken.advance_to(u, end_time, observer, 4).time < end_time) {
        ASSERT_LE(++calls, end.steps);
    }
    EXPECT_GE(calls, one.fuses_steps ? 3 : end.steps);
    EXPECT_EQ(broken.progress(), end);
    EXPECT_EQ(seen, expected_seen);
    EXPECT_TRUE(same_bits(u, expected));
}

TEST_P(Contract, StoppingChangesNeitherBitsNorObservations) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, {family.few.back()},
                      [](const auto& one) { expect_stops_change_nothing(one); });
    });
}

template <Real T> void expect_whole_step_after_exception(const StepCase<T>& one) {
    std::vector<T> u = one.start;
    Integrator<T> broken = one.integrator({.threads = 2});
    broken.stop_when([]() -> bool { throw std::domain_error("enough"); });
    EXPECT_THROW(broken.steps(u, 1000), std::domain_error);
    broken.stop_when({});
    const std::int64_t steps = broken.steps(u, 1).steps;
    EXPECT_LT(steps, 1000);
    std::vector<T> expected = one.start;
    one.integrator({.threads = 1}).steps(expected, steps);
    EXPECT_TRUE(same_bits(u, expected));
}

TEST_P(Contract, AnExceptionBetweenPassesLeavesAWholeStep) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, {family.threaded.front()},
                      [](const auto& one) { expect_whole_step_after_exception(one); });
    });
}

template <Real T> void expect_restored_run_goes_on(const StepCase<T>& one) {
    std::vector<T> expected = one.start;
    Integrator<T> unbroken = one.integrator();
    const double first_end = 2.6 * unbroken.steps(expected, 1).time;
    const Progress saved = unbroken.advance_to(expected, first_end);
    std::vector<T> u = expected;
    Integrator<T> restored = one.integrator();
    restored.restore(saved);
    EXPECT_EQ(restored.advance_to(u, 2 * first_end), unbroken.advance_to(expected, 2 * first_end));
    EXPECT_TRUE(same_bits(u, expected));
}

TEST_P(Contract, ARestoredIntegratorGoesOnWithTheSameBits) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, {family.few.back()},
                      [](const auto& one) { expect_restored_run_goes_on(one); });
    });
}

template <Real T> void expect_bad_entry_fails(const StepCase<T>& one, bool is_refused) {
    Integrator<T> rk = one.integrator({.threads = 2});
    const std::size_t size = one.start.size();
    for (const std::size_t i : {std::size_t{1}, size / 7 | 1U, size / 2 | 1U, (size - 2) | 1U}) {
        for (const double bad : {not_a_number<double>, infinity}) {
            std::vector<T> u = one.start;
            u[i] = static_cast<T>(bad);
            if (is_refused) {
                ASSERT_TRUE(refuses([&] { rk.steps(u, 9); }, {"finite"})) << "entry " << i;
            } else {
                ASSERT_THROW(rk.steps(u, 9), StepError) << "entry " << i;
            }
            ASSERT_EQ(rk.progress(), Progress{});
        }
    }
    // Nothing of the lost states lingers in the integrator.
    std::vector<T> u = one.start;
    std::vector<T> fresh = u;
    ASSERT_EQ(rk.steps(u, 2), one.integrator().steps(fresh, 2));
    ASSERT_TRUE(same_bits(u, fresh));
}

TEST_P(Contract, AValueThatIsNotFiniteFailsTheFirstStep) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, {family.few[1], family.few.back()}, [&](const auto& one) {
            expect_bad_entry_fails(one, family.refuses_bad_states);
        });
    });
}

template <Real T> void expect_wrong_size_refused(const StepCase<T>& one) {
    std::vector<T> u = one.start;
    u.push_back(1);
    const std::vector<T> before = u;
    EXPECT_TRUE(refuses([&] { one.integrator().steps(u, 1); }, {std::to_string(u.size())}));
    EXPECT_TRUE(same_bits(u, before));
}

TEST_P(Contract, AStateOfTheWrongSizeIsRefusedAndLeftAlone) {
    in_both_precisions([](const auto& family) {
        for_each_case(family, {family.few[1]},
                      [](const auto& one) { expect_wrong_size_refused(one); });
    });
}

} // namespace
} // namespace afsbp::test
