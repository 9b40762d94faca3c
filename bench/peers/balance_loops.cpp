// A balance law's scheme as vectorised OpenMP loops on a periodic box, with one pass over memory
// for each stage of ssprk43. The physics is inlined, points and middles lie in separate arrays, and
// each thread keeps the fluxes of a few lines. The state stays in the form of nodes between calls.
#include "peers/peers.hpp"

#include <omp.h>

#include <array>
#include <cmath>
#include <memory>

namespace afsbp::bench {
namespace {

using Index = std::ptrdiff_t;

template <int Count, class Body> void times(const Body& body) {
    [&]<int... I>(std::integer_sequence<int, I...>) {
        (body(std::integral_constant<int, I>{}), ...);
    }
    (std::make_integer_sequence<int, Count>{});
}

double most(double a, double b) {
    return a > b ? a : b;
}
double least(double a, double b) {
    return a < b ? a : b;
}

template <int Dimensions> struct GasLoops {
    static constexpr int dimensions = Dimensions;
    static constexpr int fields = Dimensions + 2;
    static constexpr bool is_gas = true;

    static double pressure(const double* u) {
        return (1.4 - 1) * (u[fields - 1] -
                            0.5 * (u[1] * u[1] + (Dimensions == 2 ? u[2] * u[2] : 0)) * (1 / u[0]));
    }
    // Field `fields` is the wave speed.
    static double flux(const double* u, int axis, int field) {
        const double velocity = u[1 + axis] * (1 / u[0]);
        if (field == fields) {
            return std::abs(velocity) + std::sqrt(1.4 * pressure(u) * (1 / u[0]));
        }
        return field == fields - 1 ? velocity * (u[field] + pressure(u))
               : field == 1 + axis ? velocity * u[field] + pressure(u)
                                   : velocity * u[field];
    }
};

struct SoundLoops {
    static constexpr int dimensions = 2;
    static constexpr int fields = 3;
    static constexpr bool is_gas = false;

    static double flux(const double* u, int axis, int field) {
        return field == fields ? 1 : field == 0 ? u[1 + axis] : field == 1 + axis ? u[0] : 0;
    }
};

// The nodes from four before a point to four after it. Fields lie `pitch` apart.
struct Neighbours {
    std::array<const double*, 9> u;
    std::array<const double*, 9> f;
    Index pitch;
};

template <class Physics, int Axis>
[[gnu::flatten]] void high_order_links(const Neighbours at, Index count, double* before,
                                       double* after) {
    times<Physics::fields>([&](auto field) {
        const Index k = field * at.pitch;
#pragma omp simd
        for (Index i = k; i < k + count; ++i) {
            const double q = Physics::is_gas ? at.f[4][i - k + Physics::fields * at.pitch]
                             : field == 0 || field == 1 + Axis ? 1
                                                               : 0;
            const double fourth =
                at.u[2][i] + at.u[6][i] - 4 * (at.u[3][i] + at.u[5][i]) + 6 * at.u[4][i];
            const double sixth =
                (at.f[2][i] - at.f[6][i] + 4 * (at.f[5][i] - at.f[3][i]) + q * fourth) * (1.0 / 12);
            before[i] = at.f[4][i] - sixth;
            after[i] = at.f[4][i] + sixth;
        }
    });
}

// θ for one of a point's two links, from a field's values at the nine nodes and g on their links.
template <int Left>
double local_theta(const double* u, const double* g, double bar, double a, double size) {
    double high[2];
    double low[2];
    times<2>([&](auto side) {
        constexpr int j = Left + side;
        double k[2] = {1e300, -1e300};
        double c[2] = {1e300, -1e300};
        times<5>([&](auto n) {
            const double bend = u[j + n - 3] - 2 * u[j + n - 2] + u[j + n - 1];
            const double change = g[j + n - 2] - g[j + n - 3];
            k[0] = n == 0 ? bend : least(k[0], bend);
            k[1] = n == 0 ? bend : most(k[1], bend);
            c[0] = n == 0 ? change : least(c[0], change);
            c[1] = n == 0 ? change : most(c[1], change);
        });
        const double slack = most(-c[1], 0) + most(c[0], 0);
        high[side] = most(most(u[j - 1], u[j + 1]), most(u[j], u[j] - most(g[j - 1], g[j]))) +
                     most(-k[1], 0) + slack;
        low[side] = least(least(u[j - 1], u[j + 1]), least(u[j], u[j] - least(g[j - 1], g[j]))) -
                    most(k[0], 0) - slack;
    });
    const double room =
        a > 0 ? least(bar - low[0], high[1] - bar) : least(high[0] - bar, bar - low[1]);
    return least((most(room, 0) + 1e-6 * size) / most(std::abs(a), 1e-300), 1);
}

template <class Physics> double positive_theta(const double* bar, const double* a, double theta) {
    const auto lowered = [&](double own, double worst) {
        return theta * (worst < 0.1 * own ? 0.9 * own / (own - worst) : 1);
    };
    theta = lowered(bar[0], bar[0] - theta * std::abs(a[0]));
    double states[2][Physics::fields];
    times<Physics::fields>([&](auto k) {
        states[0][k] = bar[k] - theta * a[k];
        states[1][k] = bar[k] + theta * a[k];
    });
    return lowered(Physics::pressure(bar),
                   least(Physics::pressure(states[0]), Physics::pressure(states[1])));
}

// A row of fluxes has the speed after the fields, and then 1/λ of the link before each node.
template <class Physics>
void limit_point(const Neighbours& at, Index i, double* before, double* after) {
    constexpr int fields = Physics::fields;
    const Index speeds = i + fields * at.pitch;
    double u[fields][9];
    double g[fields][8];
    times<fields>([&](auto k) {
        const Index j = i + k * at.pitch;
        times<9>([&](auto n) { u[k][n] = at.u[n][j]; });
        times<8>([&](auto n) {
            g[k][n] = (at.f[n + 1][j] - at.f[n][j]) * at.f[n + 1][speeds + at.pitch];
        });
    });
    times<2>([&](auto side) {
        constexpr int left = 3 + side;
        double* const link = (side == 0 ? before : after) + i;
        const double speed = most(at.f[left][speeds], at.f[left + 1][speeds]);
        double low[fields];
        double bar[fields];
        double a[fields];
        double size = 0;
        times<fields>([&](auto k) {
            low[k] = (at.f[left][i + k * at.pitch] + at.f[left + 1][i + k * at.pitch] -
                      speed * (u[k][left + 1] - u[k][left])) /
                     2;
            bar[k] = (u[k][left] + u[k][left + 1] - g[k][left]) / 2;
            a[k] = (link[k * at.pitch] - low[k]) * at.f[left + 1][speeds + at.pitch];
            size = most(size, std::abs(bar[k]));
        });
        double theta = 1;
        times<fields>([&](auto k) {
            if constexpr (!Physics::is_gas || k == 0 || k == fields - 1) {
                theta = least(theta, local_theta<left>(u[k], g[k], bar[k], a[k],
                                                       Physics::is_gas ? std::abs(bar[k]) : size));
            }
        });
        if constexpr (Physics::is_gas) {
            theta = positive_theta<Physics>(bar, a, theta);
        }
        times<fields>([&](auto k) { link[k * at.pitch] = low[k] + speed * theta * a[k]; });
    });
}

template <class Physics>
[[gnu::flatten]] void limit_links(const Neighbours at, Index count, double* before, double* after) {
#pragma GCC ivdep
    for (Index i = 0; i < count; ++i) {
        limit_point<Physics>(at, i, before, after);
    }
}

// A line holds for each field its points and then its middles, each between ghosts. In one
// dimension the grid is folded into such lines.
template <class Physics> class BalanceLoops {
    static constexpr int fields = Physics::fields;
    static constexpr bool is_plane = Physics::dimensions == 2;
    static constexpr Index ghosts = 8;

public:
    BalanceLoops(const BalanceSteps& kind, const Task<double>& task)
        : kind_(kind), task_(task), problem_(kind.problem(task.u.size())),
          cells_(static_cast<Index>(is_plane ? problem_.box().grid(0).cells()
                                             : std::min<std::size_t>(task.cells(), 512))),
          lines_(std::ssize(task.u) / (2 * cells_)), half_(cells_ + 2 * ghosts),
          pitch_(2 * half_ + 8) {
        for (Vector<double>& nodes : nodes_) {
            nodes =
                Vector<double>(static_cast<std::size_t>(lines_ * fields * pitch_), task.execution);
        }
        buffers_.resize(static_cast<std::size_t>(task.execution.threads),
                        Vector<double>(static_cast<std::size_t>(32 * (fields + 2) * pitch_)));
    }

    void load() {
        Vector<double> u(problem_.size(), task_.execution);
        BalanceSteps::fill(task_.u, u);
        convert(u, -0.25);
        for_each_value([&](double& node, std::size_t i) { node = u[i]; }, fields);
        fill_ghosts(0);
    }

    void store() {
        for_each_value([&](double& node, std::size_t i) { task_.out[i] = node; }, 1);
        convert(task_.out, 1.0 / 6);
    }

    // Four Euler steps of dt/2, of which the third is mixed with the old state.
    void step() {
        stage<false>(0, 1);
        stage<false>(1, 2);
        stage<true>(2, 1);
        stage<false>(1, 0);
    }

private:
    double* line(std::size_t which, Index j) {
        return nodes_[which].data() + (j + lines_) % lines_ * fields * pitch_ + ghosts;
    }

    template <class Visit> void for_each_value(const Visit& visit, Index field_count) {
        for (Index n = 0; n < field_count * lines_; ++n) {
            double* const own = line(0, n % lines_) + n / lines_ * pitch_;
            for (Index i = 0; i < 2 * cells_; ++i) {
                visit(own[i % 2 * half_ + i / 2], static_cast<std::size_t>(n * 2 * cells_ + i));
            }
        }
    }

    void convert(std::span<double> u, double weight) const {
        const std::size_t size = task_.u.size();
        const std::size_t width = problem_.box().extent(0);
        const auto bend = [&](std::size_t i, std::size_t a, std::size_t b) {
            u[i] += weight * (u[a] + u[b] - 2 * u[i]);
        };
        for (std::size_t i = 1; i < u.size(); i += 2) {
            bend(i, i - 1, (i + 1) % width == 0 ? i + 1 - width : i + 1);
        }
        for (std::size_t first = width; is_plane && first < u.size(); first += 2 * width) {
            const std::size_t above =
                (first + width) % size == 0 ? first + width - size : first + width;
            for (std::size_t i = 0; i < width; ++i) {
                bend(first + i, first - width + i, above + i);
            }
        }
    }

    void fill_ghosts(std::size_t which) {
#pragma omp parallel for num_threads(task_.execution.threads)
        for (Index j = 0; j < lines_; ++j) {
            for (Index n = 0; n < 2 * fields; ++n) {
                const Index first = n / 2 * pitch_ + n % 2 * half_;
                std::copy_n(line(which, is_plane ? j : j - 1) + first + cells_ - ghosts, ghosts,
                            line(which, j) + first - ghosts);
                std::copy_n(line(which, is_plane ? j : j + 1) + first, ghosts,
                            line(which, j) + first + cells_);
            }
        }
    }

    [[gnu::flatten]] void fluxes(const double* u, double* x, double* y) const {
        const Index pitch = pitch_;
#pragma GCC ivdep
        for (Index i = -ghosts; i < 2 * half_ - ghosts; ++i) {
            double own[fields];
            times<fields>([&](auto k) { own[k] = u[i + k * pitch]; });
            times<fields + 1>([&](auto k) {
                x[i + k * pitch] = Physics::flux(own, 0, k);
                if constexpr (is_plane) {
                    y[i + k * pitch] = Physics::flux(own, 1, k);
                }
            });
        }
    }

    void invert_speeds(const double* before, double* own, Index first, Index end) const {
        const Index speeds = fields * pitch_;
#pragma omp simd
        for (Index i = speeds + first; i < speeds + end; ++i) {
            own[i + pitch_] = 1 / most(before[i], own[i]);
        }
    }

    template <int Axis>
    void links(const Neighbours& at, Index count, double* before, double* after) const {
        high_order_links<Physics, Axis>(at, count, before, after);
        if (kind_.is_limited) {
            limit_links<Physics>(at, count, before, after);
        }
    }

    // One line. Its y links are those below and above its nodes.
    template <bool Mixes>
    void update(const double* u, double* f, double* x_links, const double* below,
                const double* above, double y_ratio, const double* old, double* out) const {
        Neighbours at{{}, {}, pitch_};
        for (std::size_t n = 0; n < 9; ++n) {
            const Index offset = static_cast<Index>(n / 2) - 2 + (n % 2 != 0 ? half_ : 0);
            at.u[n] = u + offset;
            at.f[n] = f + offset;
        }
        if (kind_.is_limited) {
            invert_speeds(f + half_ - 1, f, 1 - ghosts, cells_ + ghosts);
            invert_speeds(f, f + half_, -ghosts, cells_ + ghosts);
        }
        links<0>(at, cells_ + 1, x_links, x_links + half_);
        for (Index n = 0; n < 2 * fields; ++n) {
            const Index first = n / 2 * pitch_ + n % 2 * half_;
            const double* const right = n % 2 == 0 ? x_links + half_ : x_links - half_ + 1;
            const double x_ratio = (n % 2 == 0 ? 1.5 : 0.75) * BalanceSteps::ratio;
#pragma omp simd
            for (Index i = first; i < first + cells_; ++i) {
                const double next = u[i] - x_ratio * (right[i] - x_links[i]) -
                                    (is_plane ? y_ratio * (above[i] - below[i]) : 0);
                out[i] = Mixes ? old[i] + (next - old[i]) * (1.0 / 3) : next;
            }
        }
    }

    template <bool Mixes>
    void take_lines(std::size_t from, std::size_t to, Index first, Index end, double* buffer) {
        const auto slot = [&](Index n) { return buffer + n * (fields + 2) * pitch_ + ghosts; };
        const auto flux = [&](Index axis, Index j) {
            return slot(10 * axis + (is_plane ? (j + 10) % 10 : 0));
        };
        const auto y_links = [&](Index point, Index side) {
            return slot(20 + (point / 2 + 2) % 2 * 2 + side);
        };
        const Index reach = kind_.is_limited ? 4 : 2;
        const auto take = [&](Index j, const double* below, const double* above, double weight) {
            update<Mixes>(line(from, j), flux(0, j), slot(24), below, above,
                          weight * BalanceSteps::ratio, line(0, j), line(to, j));
        };
        for (Index j = first - (is_plane ? reach : 0); j < end + (is_plane ? reach + 1 : 0); ++j) {
            fluxes(line(from, j), flux(0, j), flux(1, j));
            if constexpr (!is_plane) {
                take(j, nullptr, nullptr, 0);
                continue;
            }
            if (kind_.is_limited && j > first - reach) {
                invert_speeds(flux(1, j - 1), flux(1, j), 0, half_ + cells_);
            }
            if (const Index point = j - reach; point >= first && point % 2 == 0) {
                Neighbours at{{}, {}, pitch_};
                for (std::size_t n = 0; n < 9; ++n) {
                    at.u[n] = line(from, point + static_cast<Index>(n) - 4);
                    at.f[n] = flux(1, point + static_cast<Index>(n) - 4);
                }
                links<1>(at, half_ + cells_, y_links(point, 0), y_links(point, 1));
                if (point > first) {
                    take(point - 1, y_links(point - 2, 1), y_links(point, 0), 0.75);
                }
                if (point < end) {
                    take(point, y_links(point, 0), y_links(point, 1), 1.5);
                }
            }
        }
    }

    template <bool Mixes> void stage(std::size_t from, std::size_t to) {
#pragma omp parallel num_threads(task_.execution.threads)
        {
            const auto start = [&](Index thread) {
                return lines_ / 2 * thread / omp_get_num_threads() * 2;
            };
            const int thread = omp_get_thread_num();
            take_lines<Mixes>(from, to, start(thread), start(thread + 1),
                              buffers_[static_cast<std::size_t>(thread)].data());
        }
        fill_ghosts(to);
    }

    BalanceSteps kind_;
    Task<double> task_;
    BalanceLaw problem_;
    Index cells_;
    Index lines_;
    Index half_;
    Index pitch_;
    std::array<Vector<double>, 3> nodes_;
    std::vector<Vector<double>> buffers_;
};

template <class Physics> Workload loops_for(const BalanceSteps& kind, const Task<double>& task) {
    const auto loops = std::make_shared<BalanceLoops<Physics>>(kind, task);
    return {[=] { loops->step(); }, [=] { loops->load(); }, [=] { loops->store(); }};
}

} // namespace

Workload balance_loops_workload(const BalanceSteps& kind, const Task<double>& task) {
    const Equation equation = kind.equation();
    return equation.traits().measure_names.empty() ? loops_for<SoundLoops>(kind, task)
           : equation.traits().dimensions == 1     ? loops_for<GasLoops<1>>(kind, task)
                                                   : loops_for<GasLoops<2>>(kind, task);
}

} // namespace afsbp::bench
