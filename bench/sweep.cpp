// The library's jobs on Google Benchmark, each beside the limit that the hardware sets for it.
// Names read job/precision/isa/threads:N/cells:2^K. With --all, every combination is registered.
#include "jobs/limits.hpp"
#include "jobs/shares.hpp"
#include "jobs/workload.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

namespace afsbp::bench {
namespace {

constexpr int min_log_cells = 4;
constexpr int max_log_cells = 27;

struct Point {
    const Job* job;
    int log_cells;
    bool is_double;
    Isa isa;
    int threads;
};

// The default choice: a few jobs at every size, and every job in every precision and instruction
// set on one grid in the cache and one in memory. Many steps on the largest grids take too long.
bool is_chosen(const Point& point) {
    static const std::set<std::string_view> at_every_size{
        "copy",        "read",         "apply/minus",         "energy/upwind",
        "step/upwind", "steps/upwind", "relaxed_step/upwind", "relaxed_steps/upwind"};
    static const Execution usual = resolve();
    if (point.job->steps > 1 && point.log_cells > 23) {
        return false;
    }
    return (point.is_double && point.isa == usual.isa && at_every_size.contains(point.job->name)) ||
           (point.log_cells == 12 && point.threads == 1) ||
           (point.log_cells == 22 && point.threads == usual.threads);
}

// Points are registered size by size, so the arrays are made once for each.
template <class T> Task<T> task_at(const Point& point) {
    static Vector<T> u;
    static Vector<T> out;
    const std::size_t size = std::size_t{2} << point.log_cells;
    if (u.size() != size) {
        u = Vector<T>(size);
        out = Vector<T>(size);
        over_threads(size, resolve().threads, [](std::size_t begin, std::size_t end) {
            for (std::size_t i = begin; i < end; ++i) {
                u[i] = 1 + static_cast<T>(i * i % 1021) / 1021;
            }
        });
    }
    return {u, out, {.threads = point.threads, .isa = point.isa}, point.job->steps};
}

// The median of five batches of a millisecond or more.
double median_seconds(const std::function<void()>& call) {
    std::int64_t calls = 1;
    while (seconds_per_call(call, calls) * static_cast<double>(calls) < 1e-3) {
        calls *= 2;
    }
    std::array<double, 5> seconds{};
    std::generate(seconds.begin(), seconds.end(), [&] { return seconds_per_call(call, calls); });
    std::sort(seconds.begin(), seconds.end());
    return seconds[seconds.size() / 2];
}

// On the task's threads, or on one where that is faster.
template <class T> double memory_seconds(std::string_view limit, Task<T> task) {
    static std::map<std::tuple<std::string_view, std::size_t, int>, double> known;
    const auto on = [&](int threads) {
        task.execution.threads = threads;
        double& seconds = known[{limit, task.cells(), threads}];
        if (seconds == 0) {
            seconds = median_seconds(library_workload(find_job(limit), task).run);
        }
        return seconds;
    };
    const double on_all = on(task.execution.threads);
    return std::min(on_all, on(1));
}

// The best of many calls: a peak that noise had lowered would flatter every job.
double double_operations_per_second(Isa isa, int threads) {
    static std::map<std::pair<Isa, int>, double> known;
    double& rate = known[{isa, threads}];
    if (rate == 0) {
        for (int call = 0; call < 200; ++call) {
            double operations = 0;
            const double seconds =
                seconds_per_call([&] { operations = threaded_fma(isa, threads); }, 1);
            rate = std::max(rate, operations / seconds);
        }
    }
    return rate;
}

// A state that is written costs a copy, which reads one as well. Further states cost a read.
template <class T> double limit_seconds(const Point& point, const Task<T>& task) {
    const auto [reads, writes, operations] = point.job->cost;
    const double memory =
        writes * memory_seconds("copy", task) + (reads - writes) * memory_seconds("read", task);
    const double peak =
        double_operations_per_second(point.isa, point.threads) * sizeof(double) / sizeof(T);
    return std::max(memory, operations * static_cast<double>(task.cells()) / peak);
}

template <class T> void time_job(benchmark::State& state, const Point& point) {
    const Task<T> task = task_at<T>(point);
    const double limit = limit_seconds(point, task);
    const Workload workload = library_workload(*point.job, task);
    workload.load();
    double seconds = 0;
    while (state.KeepRunningBatch(state.max_iterations)) {
        seconds = seconds_per_call(workload.run, state.max_iterations) / task.steps;
    }
    const auto [reads, writes, operations] = point.job->cost;
    const double cells_per_second = static_cast<double>(task.cells()) / seconds;
    state.counters["cells/s"] = cells_per_second;
    state.counters["GB/s"] = (reads + writes) * 2 * sizeof(T) * cells_per_second / 1e9;
    state.counters["Gop/s"] = operations * cells_per_second / 1e9;
    state.counters["share"] = limit / seconds;
}

void time_fma(benchmark::State& state, Isa isa, int threads) {
    const double rate = double_operations_per_second(isa, threads);
    while (state.KeepRunning()) {
        threaded_fma(isa, threads);
    }
    state.counters["Gop/s"] = rate / 1e9;
}

std::string name_of(std::string_view job, bool is_double, Isa isa, int threads) {
    return std::string(job) + (is_double ? "/double/" : "/float/") + std::string(isa_name(isa)) +
           "/threads:" + std::to_string(threads);
}

void register_point(const Point& point) {
    const std::string name = name_of(point.job->name, point.is_double, point.isa, point.threads) +
                             "/cells:2^" + std::to_string(point.log_cells);
    benchmark::RegisterBenchmark(name.c_str(), point.is_double ? time_job<double> : time_job<float>,
                                 point)
        ->UseRealTime();
}

void register_benchmarks(bool all) {
    std::vector<std::pair<Isa, int>> machines;
    for (const Isa isa : available_isas()) {
        for (const int threads : std::set{1, resolve().threads}) {
            machines.emplace_back(isa, threads);
            benchmark::RegisterBenchmark(name_of("fma", true, isa, threads).c_str(), time_fma, isa,
                                         threads)
                ->UseRealTime();
        }
    }
    for (int log_cells = min_log_cells; log_cells <= max_log_cells; ++log_cells) {
        for (const bool is_double : {true, false}) {
            for (const auto& [isa, threads] : machines) {
                for (const Job& job : all_jobs()) {
                    const Point point{&job, log_cells, is_double, isa, threads};
                    if (all || is_chosen(point)) {
                        register_point(point);
                    }
                }
            }
        }
    }
}

} // namespace
} // namespace afsbp::bench

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    const bool all = argc == 2 && std::string_view(argv[1]) == "--all";
    if (!all && benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    afsbp::bench::register_benchmarks(all);
    const std::size_t count = benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return count > 0 ? 0 : 1;
}
