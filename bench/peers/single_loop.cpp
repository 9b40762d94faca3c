// The loop that a user would write in the cache: on one thread and on the interleaved array as it
// is. It does the cells at the ends apart, and so needs no ghost cells.
#include "peers/cell_formulas.hpp"
#include "peers/peers.hpp"
#include "peers/polynomial.hpp"

#include <map>
#include <memory>
#include <stdexcept>
#include <string>

namespace afsbp::bench {
namespace {

using namespace formulas;

// With 0 lanes there is no pragma, and the compiler vectorises as it sees fit.
constexpr int compilers_choice = 0;

struct Inside {
    const double* u;

    [[nodiscard]] double p(Index i) const { return u[2 * i]; }
    [[nodiscard]] double a(Index i) const { return u[2 * i + 1]; }
};

// The first cell as cell 0, or the last as cell -1.
struct AcrossTheEnds {
    const double* u;
    Index cells;

    [[nodiscard]] double p(Index i) const { return u[2 * (i < 0 ? i + cells : i)]; }
    [[nodiscard]] double a(Index i) const { return u[2 * (i < 0 ? i + cells : i) + 1]; }
};

template <int Lanes, class Body> void loop(Index begin, Index end, const Body& body) {
    if constexpr (Lanes == compilers_choice) {
        for (Index i = begin; i < end; ++i) {
            body(i);
        }
    } else {
#pragma omp simd simdlen(Lanes)
        for (Index i = begin; i < end; ++i) {
            body(i);
        }
    }
}

template <int Lanes, class Rows>
[[gnu::flatten, gnu::noinline]] void apply_loop(Rows rows, const double* __restrict u,
                                                double* __restrict out, Index cells, double scale) {
    const auto set = [=](Index i, Pair values) {
        out[2 * i] = scale * values.first;
        out[2 * i + 1] = scale * values.second;
    };
    set(0, rows(AcrossTheEnds{u, cells}, 0));
    loop<Lanes>(1, cells - 1, [=](Index i) { set(i, rows(Inside{u}, i)); });
    set(cells - 1, rows(AcrossTheEnds{u, cells}, -1));
}

// No compiler reorders a sum unasked, so its choice is one lane.
template <int Lanes, class Method>
[[gnu::flatten]] double energy_loop(const double* u, Index cells) {
    const Pair last = Method::squared(AcrossTheEnds{u, cells}, -1);
    double first = last.first * last.first;
    double second = last.second * last.second;
#pragma omp simd simdlen(std::max(Lanes, 1)) reduction(+ : first, second)
    for (Index i = 0; i < cells - 1; ++i) {
        first += Method::squared(Inside{u}, i).first * Method::squared(Inside{u}, i).first;
        second += Method::squared(Inside{u}, i).second * Method::squared(Inside{u}, i).second;
    }
    return Method::weights.first * first + Method::weights.second * second;
}

// Butcher's form, with a vector for each slope and a loop of its own for each stage.
template <int Lanes> class Stages {
public:
    explicit Stages(std::span<double> u) : u_(u), y_(u.size()) {
        std::generate(k_.begin(), k_.end(), [&] { return Vector<double>(u.size()); });
    }

    template <std::size_t Terms = 1> void step() {
        slopes_(0, Terms == 1 ? u_ : std::span<double>(y_), k_[Terms - 1]);
        if constexpr (Terms < stages) {
            combine<Terms>(tableau_.a()[Terms], u_.data(), y_.data());
            step<Terms + 1>();
        } else {
            combine<Terms>(tableau_.b(), u_.data(), u_.data());
        }
    }

private:
    static constexpr std::size_t stages = Polynomial::degree;

    template <std::size_t Terms>
    [[gnu::flatten]] void combine(const std::vector<double>& weights, const double* u,
                                  double* out) {
        std::array<double, Terms> factor{};
        std::array<const double*, Terms> k{};
        for (std::size_t j = 0; j < Terms; ++j) {
            factor[j] = SystemSteps::dt * weights[j];
            k[j] = k_[j].data();
        }
        loop<Lanes>(0, std::ssize(u_), [=](Index i) {
            double sum = u[i];
#pragma GCC unroll 5
            for (std::size_t j = 0; j < Terms; ++j) {
                sum += factor[j] * k[j][i];
            }
            out[i] = sum;
        });
    }

    System<double>::RightHandSide slopes_ = SystemSteps::slopes<double>;
    Tableau tableau_ = rdpk35();
    std::span<double> u_;
    Vector<double> y_;
    std::array<Vector<double>, stages> k_;
};

template <int Lanes> Workload set_up(const Job& job, const Task<double>& task) {
    const double* const u = task.u.data();
    double* const out = task.out.data();
    const auto cells = static_cast<Index>(task.cells());
    const double dx = task.grid().dx();
    if (job.name == "apply/central") {
        return {[=, scale = 1 / dx] { apply_loop<Lanes>(central, u, out, cells, scale); }};
    }
    if (job.name == "apply/minus") {
        return {[=, scale = 1 / dx] { apply_loop<Lanes>(minus, u, out, cells, scale); }};
    }
    if (job.name == "energy/diagonal") {
        return {[=] { *out = dx * energy_loop<Lanes, Central>(u, cells); }};
    }
    if (job.name == "energy/upwind") {
        return {[=] { *out = dx * energy_loop<Lanes, Upwind>(u, cells); }};
    }
    if (job.name == "system/step") {
        return {.run = [stages = std::make_shared<Stages<Lanes>>(task.out)] { stages->step(); },
                .load = task.copy_to_out()};
    }
    throw std::invalid_argument("there is no single loop for " + job.name);
}

} // namespace

Workload single_loop_workload(const Job& job, const Task<double>& task, std::string_view schedule) {
    const std::map<std::string_view, Workload (*)(const Job&, const Task<double>&)> schedules{
        {"the compiler's choice", set_up<compilers_choice>},
        {"2 lanes", set_up<2>},
        {"4 lanes", set_up<4>},
        {"8 lanes", set_up<8>},
        {"16 lanes", set_up<16>},
    };
    return schedules.at(schedule)(job, task);
}

} // namespace afsbp::bench
