// Plain OpenMP loops: one pass over the grid a stage, vectorised by the compiler.
#include "jobs/shares.hpp"
#include "peers/cell_formulas.hpp"
#include "peers/peers.hpp"
#include "peers/polynomial.hpp"

#include <omp.h>

#include <map>
#include <memory>
#include <stdexcept>
#include <string>

namespace afsbp::bench {
namespace {

using namespace formulas;

// Points and averages, interleaved (stride 2) or in arrays of their own (stride 1), with a ghost
// cell at either end.
template <Index Stride> struct Cells {
    double* points;
    double* averages;

    [[nodiscard]] double& p(Index i) const { return points[Stride * i]; }
    [[nodiscard]] double& a(Index i) const { return averages[Stride * i]; }
};

template <Index Stride, int Lanes> class Loops {
public:
    explicit Loops(const Task<double>& task)
        : task_(task), cells_(static_cast<Index>(task.cells())), u_(new_state()), result_(u_) {}

    void load() {
        for (const State to : {u_, result_}) {
            write(to, [in = task_.u.data()](Index i) { return Pair{in[2 * i], in[2 * i + 1]}; });
        }
    }

    void store() {
        double* const out = task_.out.data();
        for (Index i = 0; i < cells_; ++i) {
            out[2 * i] = result_.p(i);
            out[2 * i + 1] = result_.a(i);
        }
    }

    template <class Rows> std::function<void()> apply(Rows rows, double scale) {
        result_ = new_state();
        return [=, this] { write_scaled(result_, rows, u_, scale); };
    }

    // The sum takes the place of the first value.
    template <class Method> std::function<void()> energy() {
        result_ = new_state();
        return [this, dx = task_.grid().dx()] {
            const Pair total = sum([u = u_](Index i) {
                return Pair{product<Method>(Method::squared(u, i), Method::squared(u, i)), 0};
            });
            result_.p(0) = dx * total.first;
        };
    }

    // Horner's form: y ← u + factor z y, the last time into u itself.
    template <class Method> std::function<void()> step() {
        return [this, c = rdpk35_polynomial().step, spare = std::array{new_state(), new_state()}] {
            State y = u_;
            for (std::size_t j = degree; j-- > 0;) {
                const double factor = -Steps::cfl * c[j] / (j > 0 ? c[j - 1] : 1);
                const State next = j > 0 ? spare[j % 2] : u_;
                write(next, [=, u = u_](Index i) {
                    const Pair slope = Method::derivative(y, i);
                    return Pair{u.p(i) + factor * slope.first, u.a(i) + factor * slope.second};
                });
                y = next;
            }
        };
    }

    // A pass for each power z^j u, one for the two sums of γ, and one for the update.
    template <class Method> std::function<void()> relaxed_step() {
        std::array<State, degree> w{};
        std::generate(w.begin(), w.end(), [this] { return new_state(); });
        return [this, w, method = rdpk35_polynomial()] {
            for (std::size_t j = 0; j < degree; ++j) {
                write_scaled(w[j], Method::derivative, j > 0 ? w[j - 1] : u_, -Steps::cfl);
            }
            const Pair sums = sum([=](Index i) {
                double gain = 0;
#pragma GCC unroll 5
                for (std::size_t j = 0; j < degree; ++j) {
                    gain += product<Method>(Method::squared(w[j], i),
                                            combine(Method::squared, w, method.gain[j], j, i));
                }
                const Pair d = combine(Method::squared, w, method.step, 0, i);
                return Pair{gain, product<Method>(d, d)};
            });
            write(u_, [=, u = u_, gamma = sums.first / sums.second](Index i) {
                const Pair d = combine(identity, w, method.step, 0, i);
                return Pair{u.p(i) + gamma * d.first, u.a(i) + gamma * d.second};
            });
        };
    }

    // A pass a stage, in Shu and Osher's form: it stores the stage values and no slopes.
    std::function<void()> burgers_step() {
        std::array<State, degree> y{u_};
        std::generate(y.begin() + 1, y.end(), [this] { return new_state(); });
        return [this, y, method = rdpk35_shu_osher()] {
            burgers_stages<0>(y, method, [&](std::size_t stage, const auto& formula) {
                write(y[(stage + 1) % degree], formula);
            });
        };
    }

    // The same loops on overlapping tiles, whose stage values stay in the cache.
    std::function<void()> burgers_step_in_tiles(Index tile) {
        const int threads = task_.execution.threads;
        std::vector<std::array<State, degree>> stages(static_cast<std::size_t>(threads));
        for (auto& y : stages) {
            std::generate(y.begin() + 1, y.end(),
                          [&] { return new_state(static_cast<std::size_t>(tile)); });
        }
        return [=, this, next = new_state(), method = rdpk35_shu_osher()]() mutable {
            constexpr auto halo = static_cast<Index>(degree);
            for (Index i = 0; i < halo; ++i) {
                set(u_, -1 - i, identity(u_, cells_ - 1 - i));
                set(u_, cells_ + i, identity(u_, i));
            }
#pragma omp parallel for schedule(static) num_threads(threads)
            for (Index first = 0; first < cells_; first += tile) {
                std::array<State, degree> y =
                    stages[static_cast<std::size_t>(omp_get_thread_num())];
                y[0] = {&u_.p(first), &u_.a(first)};
                const State out{&next.p(first), &next.a(first)};
                burgers_stages<0>(y, method, [&](std::size_t stage, const auto& formula) {
                    const Index rest = halo - 1 - static_cast<Index>(stage);
                    write_stretch(rest > 0 ? y[stage + 1] : out, formula, -rest,
                                  std::min(tile, cells_ - first) + rest);
                });
            }
            std::swap(u_, next);
            result_ = u_;
        };
    }

private:
    using State = Cells<Stride>;
    static constexpr std::size_t degree = Polynomial::degree;

    // Calls take(stage, the formula for its result) for each stage.
    template <std::size_t Stage, class Take>
    static void burgers_stages(const std::array<State, degree>& y, const ShuOsher& method,
                               const Take& take) {
        if constexpr (Stage < degree) {
            const double factor = -BurgersSteps::ratio * method.slope[Stage];
            take(Stage, [=, weights = method.value[Stage]](Index i) {
                const Pair slope = burgers(y[Stage], i);
                Pair next{factor * slope.first, factor * slope.second};
#pragma GCC unroll 5
                for (std::size_t j = 0; j <= Stage; ++j) {
                    next += {weights[j] * y[j].p(i), weights[j] * y[j].a(i)};
                }
                return next;
            });
            burgers_stages<Stage + 1>(y, method, take);
        }
    }

    State new_state() {
        return new_state(task_.cells());
    }

    State new_state(std::size_t cells) {
        constexpr std::size_t margin = 16; // holds the ghosts and keeps the alignment
        const auto new_array = [&] {
            return arrays_.emplace_back(Stride * cells + 2 * margin).data() + margin;
        };
        double* const points = new_array();
        return {points, Stride == 1 ? new_array() : points + 1};
    }

    // Σ_{k ≥ from} weights[k] pair(w_k, i)
    static Pair combine(auto pair, const std::array<State, degree>& w,
                        const std::array<double, degree>& weights, std::size_t from, Index i) {
        Pair total{};
#pragma GCC unroll 5
        for (std::size_t k = 0; k < degree; ++k) {
            if (k >= from) {
                total.first += weights[k] * pair(w[k], i).first;
                total.second += weights[k] * pair(w[k], i).second;
            }
        }
        return total;
    }

    static void set(State to, Index i, Pair values) {
        to.p(i) = values.first;
        to.a(i) = values.second;
    }

    template <class Formula> void write(State to, const Formula& formula) {
        over_threads(task_.cells(), task_.execution.threads, [&](auto begin, auto end) {
            write_stretch(to, formula, static_cast<Index>(begin), static_cast<Index>(end));
        });
        set(to, -1, identity(to, cells_ - 1));
        set(to, cells_, identity(to, 0));
    }

    template <class Rows> void write_scaled(State to, Rows rows, State from, double scale) {
        write(to, [=](Index i) {
            return Pair{scale * rows(from, i).first, scale * rows(from, i).second};
        });
    }

    template <class Formula>
    [[gnu::flatten]] static void write_stretch(State to, Formula formula, Index begin, Index end) {
#pragma omp simd simdlen(Lanes)
        for (Index i = begin; i < end; ++i) {
            set(to, i, formula(i));
        }
    }

    template <class Formula> Pair sum(const Formula& formula) {
        return over_threads(task_.cells(), task_.execution.threads, [&](auto begin, auto end) {
            return sum_stretch(formula, static_cast<Index>(begin), static_cast<Index>(end));
        });
    }

    template <class Formula>
    [[gnu::flatten]] static Pair sum_stretch(Formula formula, Index begin, Index end) {
        double first = 0;
        double second = 0;
#pragma omp simd simdlen(Lanes) reduction(+ : first, second)
        for (Index i = begin; i < end; ++i) {
            first += formula(i).first;
            second += formula(i).second;
        }
        return {first, second};
    }

    Task<double> task_;
    Index cells_;
    std::vector<Vector<double>> arrays_;
    State u_;
    State result_;
};

template <class Loop>
std::function<void()> choose(Loop& loops, std::string_view job, double dx, Index tile) {
    const std::map<std::string_view, std::function<std::function<void()>()>> jobs{
        {"apply/minus", [&] { return loops.apply(minus, 1 / dx); }},
        {"energy/diagonal", [&] { return loops.template energy<Central>(); }},
        {"energy/upwind", [&] { return loops.template energy<Upwind>(); }},
        {"steps/central", [&] { return loops.template step<Central>(); }},
        {"step/upwind", [&] { return loops.template step<Upwind>(); }},
        {"steps/upwind", [&] { return loops.template step<Upwind>(); }},
        {"relaxed_steps/central", [&] { return loops.template relaxed_step<Central>(); }},
        {"relaxed_steps/upwind", [&] { return loops.template relaxed_step<Upwind>(); }},
        {"burgers/step",
         [&] { return tile > 0 ? loops.burgers_step_in_tiles(tile) : loops.burgers_step(); }},
    };
    if (!jobs.contains(job)) {
        throw std::invalid_argument("there are no plain loops for " + std::string(job));
    }
    return jobs.at(job)();
}

template <Index Stride, int Lanes>
Workload set_up(const Job& job, const Task<double>& task, Index tile) {
    const auto loops = std::make_shared<Loops<Stride, Lanes>>(task);
    return {.run = choose(*loops, job.name, task.grid().dx(), tile),
            .load = [=] { loops->load(); },
            .store = [=] { loops->store(); }};
}

} // namespace

Workload line_loops_workload(const Job& job, const Task<double>& task, std::string_view schedule) {
    const std::map<std::string_view, Workload (*)(const Job&, const Task<double>&, Index)>
        schedules{
            {"split, 4 lanes", set_up<1, 4>},
            {"split, 8 lanes", set_up<1, 8>},
            {"interleaved, 4 lanes", set_up<2, 4>},
            {"interleaved, 8 lanes", set_up<2, 8>},
        };
    constexpr std::string_view tiles = ", tiles of ";
    const std::size_t end = schedule.find(tiles);
    const Index tile = end == std::string_view::npos
                           ? 0
                           : std::stol(std::string(schedule.substr(end + tiles.size())));
    return schedules.at(schedule.substr(0, end))(job, task, tile);
}

} // namespace afsbp::bench
