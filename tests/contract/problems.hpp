// The problems to which the contract applies. A kind of problem gets all of its tests, those for
// allocation and for ranks too, by one line in all_families.
#pragma once

#include "support/compare.hpp"
#include "support/methods.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <variant>

namespace afsbp::test {

template <Real T>
using AnyProblem = std::variant<Advection, Operator, ConservationLaw, Transport, Advection2D,
                                System<T>, BalanceLaw>;

/// What the reference finds, and how far the library may be from it.
struct Expected {
    State u;
    Number tolerance;
    /// Of each step, unless the steps are plain.
    std::vector<Number> gammas{1};
    Number gamma_tolerance = 0;
    std::optional<std::int64_t> retries{};
    std::optional<Number> time{};
    Number time_tolerance = 0;
};

/// Some steps of a problem.
template <Real T> struct StepCase {
    std::string name;
    AnyProblem<T> problem;
    Tableau tableau;
    /// They say whether it relaxes.
    StepOptions options;
    std::vector<T> start;
    std::int64_t steps;
    /// Empty where no reference applies.
    std::function<Expected()> reference{};
    /// Whether many steps share a pass over memory.
    bool fuses_steps = false;

    [[nodiscard]] Integrator<T> integrator(const Execution& execution = {}) const;
    /// The grid that ranks share out, and one rank's part of a state.
    [[nodiscard]] Grid decomposed_grid() const;
    [[nodiscard]] std::vector<T> part_of(const std::vector<T>& whole, const Subdomain& own) const;
};

/// Numbers of cells. In one dimension there is no y.
struct Shape {
    Shape(std::size_t in_x, std::size_t in_y = 0) : x(in_x), y(in_y) {}

    std::size_t x;
    std::size_t y;
};

using Shapes = std::vector<Shape>;

template <Real T> struct Family {
    std::string name;
    /// One for each kernel and each kind of end, plain and relaxed.
    std::function<std::vector<StepCase<T>>(Shape, const Method&)> cases;
    Method method;
    /// From the smallest grid on.
    Shapes small;
    /// Few and small enough for an emulator. The last has several tiles.
    Shapes few;
    /// On either side of each boundary of tiles, and of boundary_threads threads.
    Shapes boundaries;
    /// Enough for five threads.
    Shapes threaded;
    /// Fewer cells than ranks, than a halo, and than two boundary regions; and more. Empty for a
    /// problem that does not run on ranks.
    Shapes on_ranks;
    /// How far a relaxed run on ranks may be from one process. Their sums differ in order.
    double rank_tolerance = std::is_same_v<T, double> ? 1e-12 : 1e-4;
    /// Whether a state that is not finite is a bad argument, where others fail their first step.
    bool refuses_bad_states = false;
};

template <Real T> std::vector<Family<T>> all_families();

/// For the tests of the linear kernels, which go further than the contract.
template <Real T>
StepCase<T> advection_case(const Setting& setting, std::size_t cells, std::int64_t steps);
template <Real T>
StepCase<T> linear_case(const std::string& name, const AnyProblem<T>& problem, const Method& method,
                        const StepOptions& options, std::int64_t steps);
Expected expected_from(const reference::Solution& solution, double dt);

/// A suite with a test for each family: TEST_P, and INSTANTIATE_TEST_SUITE_P with these.
class FamilyTest : public testing::TestWithParam<std::string> {
public:
    static auto names() {
        std::vector<std::string> all;
        for (const Family<double>& family : all_families<double>()) {
            all.push_back(family.name);
        }
        return testing::ValuesIn(all);
    }
    static std::string name_of(const testing::TestParamInfo<std::string>& info) {
        return info.param;
    }

protected:
    /// Calls check(family) in double and in float.
    template <class Check> void in_both_precisions(const Check& check) const {
        check(family<double>());
        if (!HasFatalFailure()) {
            SCOPED_TRACE("float");
            check(family<float>());
        }
    }

private:
    template <Real T> [[nodiscard]] Family<T> family() const {
        const std::vector<Family<T>> all = all_families<T>();
        return *std::ranges::find(all, GetParam(), &Family<T>::name);
    }
};

} // namespace afsbp::test
