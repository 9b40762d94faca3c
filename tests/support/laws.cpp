#include "support/laws.hpp"

#include "support/states.hpp"

namespace afsbp::test {

using reference::Number;

Flux cubic_flux() {
    return Flux([](std::span<const double> u, std::span<double> f, std::span<double> speed) {
        for (std::size_t i = 0; i < u.size(); ++i) {
            f[i] = u[i] * (u[i] * u[i] / 3 - 0.25);
            speed[i] = u[i] * u[i] - 0.25;
        }
    });
}

Flux buckley_leverett() {
    const auto sum = [](double u) { return 4 * u * u + (1 - u) * (1 - u); };
    return Flux::pointwise([=](double u) { return 4 * u * u / sum(u); },
                           [=](double u) { return 8 * u * (1 - u) / (sum(u) * sum(u)); });
}

std::vector<LawCase> all_laws(const Grid& grid) {
    std::vector<LawCase> laws;
    for (const bool upwind : {true, false}) {
        const Scheme scheme = upwind ? Scheme::upwind : Scheme::central;
        const std::string suffix =
            (upwind ? ", upwind, " : ", central, ") + std::to_string(grid.cells()) + " cells";
        laws.push_back({"Burgers" + suffix,
                        {grid, Flux::burgers(), scheme},
                        {mesh_of(grid), [](Number u) { return u * u / 2; },
                         [](Number u) { return u; }, upwind}});
        laws.push_back({"cubic" + suffix,
                        {grid, cubic_flux(), scheme},
                        {mesh_of(grid),
                         [](Number u) { return u * u * u / 3 - u / 4; },
                         [](Number u) { return u * u - 0.25L; },
                         upwind,
                         std::nullopt,
                         {0}}});
    }
    return laws;
}

std::vector<LawCase> limited_laws(const Grid& grid) {
    std::vector<LawCase> laws;
    for (const LawCase& unlimited : all_laws(grid)) {
        for (const Limiter limiter : {Limiter{}, Limiter{-1, 1}}) {
            if (unlimited.reference.upwind) {
                LawCase& limited = laws.emplace_back(unlimited);
                limited.name += ", limited up to " + std::to_string(limiter.upper);
                limited.law.limiter = limiter;
                limited.reference.bounds = {limiter.lower, limiter.upper};
            }
        }
    }
    return laws;
}

} // namespace afsbp::test
