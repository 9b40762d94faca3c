// What is timed. The sweep, the table of targets and the rivals all take their jobs from here.
#pragma once

#include <afsbp/afsbp.hpp>

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace afsbp::bench {

// The two limits that memory sets: a threaded memcpy of the state, and a threaded read of it.
struct Copy {};
struct Read {};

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

struct Inner {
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

// Transport on uneven, periodic cells at a speed that varies: its right-hand side, or steps of
// rdpk35.
struct VaryingTransport {
    static constexpr double cfl = 0.5;

    // For a grid on [0, 2π].
    [[nodiscard]] Transport problem(const Grid& grid, const Execution& execution) const;

    Scheme scheme;
    bool takes_steps = true;
    bool relax = false;
};

// Plain Steps between open ends, with an inflow.
struct OpenSteps {
    Scheme scheme;
};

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

// The least that one step, or one call without steps, must do.
struct Cost {
    double reads;      // states
    double writes;     // states
    double operations; // a cell; an addition, a product and a fused pair of them count one each
};

struct Job {
    std::string name;
    std::variant<Copy, Read, Apply, ApplyAlong, Stage, Energy, Inner, Steps, OperatorSteps,
                 StepsInMass, BurgersSlopes, BurgersSteps, LimitedSteps, VaryingTransport,
                 OpenSteps, Plane>
        kind;
    Cost cost;
    int steps = 1; // a call
};

const std::vector<Job>& all_jobs();

// Throws for an unknown name.
const Job& find_job(std::string_view name);

} // namespace afsbp::bench
