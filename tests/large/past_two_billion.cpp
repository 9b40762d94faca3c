// A float state of more than 2^31 values, where a 32-bit index would wrap. It needs 18 GB, so no
// test runs it. A state that repeats a short one must give that one's results, over and over.
#include <afsbp/afsbp.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace {

constexpr std::size_t period = 1009;
constexpr std::size_t repeats = (std::size_t{1} << 30) / period + 1000;

bool report(const char* what, bool good) {
    std::printf("%s: %s\n", what, good ? "right" : "WRONG");
    return good;
}

bool repeats_all_through(std::span<const float> large, std::span<const float> small,
                         float tolerance) {
    const auto close = [&](float a, float b) { return std::abs(a - b) <= tolerance; };
    for (; !large.empty(); large = large.subspan(small.size())) {
        if (!std::ranges::equal(large.first(small.size()), small, close)) {
            return false;
        }
    }
    return true;
}

} // namespace

int main() {
    using namespace afsbp;
    const Grid short_grid{0.0, static_cast<double>(period), period};
    const Grid grid{0.0, static_cast<double>(period * repeats), period * repeats};
    Vector<float> small = sample<float>(short_grid, [](double x) { return std::sin(x * x); });
    Vector<float> u(grid.size());
    for (std::size_t i = 0; i < u.size(); i += small.size()) {
        std::ranges::copy(small, &u[i]);
    }
    std::printf("%zu values\n", u.size());

    const double ratio = energy(mass_upwind(grid), u) / energy(mass_upwind(short_grid), small);
    bool good = report("energy", std::abs(ratio / repeats - 1) <= 1e-14);
    {
        Vector<float> small_out(small.size());
        Vector<float> out(u.size());
        apply(derivative_minus(short_grid), small, small_out);
        apply(derivative_minus(grid), u, out);
        good &= report("derivative", repeats_all_through(out, small_out, 0));
    }
    Integrator<float>({short_grid, Flux::burgers()}, rdpk35(), {.cfl = 0.1}).steps(small, 1);
    Integrator<float>({grid, Flux::burgers()}, rdpk35(), {.cfl = 0.1}).steps(u, 1);
    good &= report("Burgers' step", repeats_all_through(u, small, 0));
    for (const bool relax : {false, true}) {
        Integrator<float>({short_grid}, rdpk35(), {.relax = relax}).steps(small, 3);
        Integrator<float>({grid}, rdpk35(), {.relax = relax}).steps(u, 3);
        good &= report(relax ? "relaxed steps" : "plain steps",
                       repeats_all_through(u, small, relax ? 1e-5F : 0));
    }
    return good ? 0 : 1;
}
