// What is timed. The sweep, the rows and the rivals all take their jobs from here.
#pragma once

#include <afsbp/afsbp.hpp>

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace afsbp::bench {

// out = op u
struct Apply {
    std::function<Operator(const Grid&)> op;
};

// out = D- u along one axis of the state, taken as an array of two nearly equal dimensions.
struct ApplyAlong {
    std::size_t axis;
};

// out = op u + out / 2
struct Stage {
    std::function<Operator(const Grid&)> op;
};

struct Energy {
    std::function<Mass(const Grid&)> mass;
};

// Steps of rdpk35 at speed 1.
struct Steps {
    static constexpr double cfl = 0.5;

    Scheme scheme;
    bool relax;
};

// Plain steps of rdpk35 for du/dt = op u, with the default dt.
struct OperatorSteps {
    std::function<Operator(const Grid&)> op;
};

// Relaxed Steps in a mass that is not the scheme's own.
struct StepsInMass {
    Scheme scheme;
    std::function<Mass(const Grid&)> mass;
};

// Burgers' equation with the upwind scheme: its right-hand side, and steps of rdpk35.
struct BurgersSlopes {};
struct BurgersSteps {
    // dt / dx. It does not change the work, and keeps noise from blowing up over many calls.
    static constexpr double ratio = 1e-3;

    bool relax = false;
};

// A step of ssprk33 for the same with a limiter, and BurgersSteps' ratio.
struct LimitedSteps {};

// Transport on uneven, periodic cells at a speed that varies: the upwind scheme's right-hand side,
// or a plain step of rdpk35.
struct VaryingTransport {
    static constexpr double cfl = 0.5;

    // For a grid on [0, 2π].
    [[nodiscard]] static Transport problem(const Grid& grid, const Execution& execution);

    bool takes_steps;
};

// Plain upwind Steps between open ends, with an inflow.
struct OpenSteps {};

// Advection in two dimensions, on a grid that is as near to a square as the state's size allows.
struct Plane {
    enum class Call { slopes, energy, step, relaxed_step };
    static constexpr double cfl = 0.5;
    // Of the CFL number.
    static constexpr double x_share = 0.6;

    [[nodiscard]] Advection2D problem(std::size_t size) const;

    Call call;
    Scheme scheme;
    Variant variant = Variant::tensor;
};

// A step of rdpk35 for a System, which times all but the user's right-hand side.
struct SystemSteps {
    static constexpr double dt = 1e-6;

    // All but empty: one slope lets a rival be checked, and the others stay zero.
    template <class T> static void slopes(double /*t*/, std::span<const T> u, std::span<T> du) {
        du[u.size() / 2] = -u[u.size() / 2];
    }
};

// Steps of ssprk43 for a balance law on a periodic box, which is as near to a square as it can be.
// Each field has as many values as the task's arrays.
struct BalanceSteps {
    // dt / dx. It does not change the work.
    static constexpr double ratio = 0.01;

    [[nodiscard]] BalanceLaw problem(std::size_t size) const;
    // An admissible state from noise between 0 and 1.
    static void fill(std::span<const double> noise, std::span<double> u);

    std::function<Equation()> equation;
    bool is_limited;
};

Equation own_euler();

// What a pass does with the state: reads it, writes another from it, or overwrites it.
enum class Traffic { read, copy, in_place };

// The least that one step, or one call without steps, must do.
struct Cost {
    Traffic traffic;
    double passes;
    double operations; // a cell; an addition, a product and a fused pair of them count one each
};

struct Job {
    std::string name;
    std::variant<Apply, ApplyAlong, Stage, Energy, Steps, OperatorSteps, StepsInMass, BurgersSlopes,
                 BurgersSteps, LimitedSteps, VaryingTransport, OpenSteps, Plane, SystemSteps,
                 BalanceSteps>
        kind;
    int steps = 1;              // a call
    std::optional<Cost> cost{}; // for a job that is compared with the hardware's limits
};

const std::vector<Job>& all_jobs();

// Throws for an unknown name.
const Job& find_job(std::string_view name);

} // namespace afsbp::bench
