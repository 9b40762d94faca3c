// A Flux as an equation.
#include <afsbp/physics.hpp>

namespace afsbp {
namespace {

struct Burgers {
    static constexpr int fields = 1;
    static constexpr std::array<double, 0> inflections{};

    template <class R> std::array<R, 1> flux(const std::array<R, 1>& u, int /*axis*/) const {
        return {0.5 * u[0] * u[0]};
    }

    template <class R> R max_speed(const std::array<R, 1>& u, int /*axis*/) const {
        return abs(u[0]);
    }
};

void tabulate(const Flux& flux, const NodeBatch<double>& batch, double* out) {
    // As many as a Flux is promised.
    constexpr std::size_t most = 256;
    for (std::size_t first = 0; out != nullptr && first < batch.count; first += most) {
        const std::size_t count = std::min(most, batch.count - first);
        const std::span speeds(out + batch.pitch + first, count);
        flux({batch.u + first, count}, {out + first, count}, speeds);
        for (double& speed : speeds) {
            speed = std::abs(speed);
        }
    }
}

Equation of_fluxes(const Flux& along_x, const Flux& along_y) {
    if (along_x.is_burgers() && along_y.is_burgers()) {
        return Equation(Burgers{});
    }
    const auto flux = [=](const NodeBatch<double>& batch) {
        tabulate(along_x, batch, batch.out);
        tabulate(along_y, batch, batch.out_y);
    };
    return {{.fields = 1}, {.flux = flux}};
}

} // namespace

Equation::Equation(const Flux& along_x, const Flux& along_y)
    : Equation(of_fluxes(along_x, along_y)) {}

} // namespace afsbp
