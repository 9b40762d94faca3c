// A balance law's scheme as vectorised OpenMP loops on a periodic box, with one pass over memory
// for each stage of ssprk43. The physics is inlined, points and middles lie in separate arrays, and
// each thread keeps the fluxes of a few lines. The state stays in the form of nodes between calls.
#include "peers/balance_links.hpp"
#include "peers/peers.hpp"

#include <omp.h>

#include <array>
#include <memory>

namespace afsbp::bench {
namespace {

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
