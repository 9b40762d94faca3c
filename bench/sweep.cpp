// The figures of the two pictures, on Google Benchmark: each job that states its cost, and the
// limits of the hardware. Names read job/threads:N/cells:2^K.
#include "jobs/limits.hpp"
#include "jobs/workload.hpp"

#include <benchmark/benchmark.h>

#include <set>

namespace afsbp::bench {
namespace {

constexpr int min_log_cells = 5;
constexpr int max_log_cells = 25;

// All sizes share the arrays, so that their repetitions can be shuffled.
Task<double> task_on(int log_cells, int threads, int steps) {
    static Vector<double> out(std::size_t{2} << max_log_cells);
    static const Vector<double> u = [] {
        Vector<double> noise(out.size());
        for (std::size_t i = 0; i < noise.size(); ++i) {
            noise[i] = 1 + static_cast<double>(i * i % 1021) / 1021;
        }
        return noise;
    }();
    const std::size_t size = std::size_t{2} << log_cells;
    return {{u.data(), size}, {out.data(), size}, resolve({.threads = threads}), steps};
}

void measure(benchmark::State& state, const Workload& workload, const Task<double>& task,
             const Cost& cost) {
    workload.load();
    while (state.KeepRunning()) {
        workload.run();
    }
    const auto a_cell = [&](double amount) {
        return benchmark::Counter(amount * static_cast<double>(task.cells()) * task.steps,
                                  benchmark::Counter::kIsIterationInvariantRate);
    };
    const double states = cost.passes * (cost.traffic == Traffic::read ? 1 : 2);
    state.counters["cells"] = a_cell(1);
    state.counters["bytes"] = a_cell(states * 2 * sizeof(double));
    state.counters["operations"] = a_cell(cost.operations);
}

void time_job(benchmark::State& state, const Job* job, Cost cost, int threads, int log_cells) {
    const Task<double> task = task_on(log_cells, threads, job->steps);
    measure(state, library_workload(*job, task), task, cost);
}

void time_way(benchmark::State& state, Way way, int threads, int log_cells) {
    const Task<double> task = task_on(log_cells, threads, 1);
    const auto move = [&] {
        way(std::as_bytes(task.u), std::as_writable_bytes(task.out), threads);
    };
    measure(state, {move}, task, {way.traffic, 1, 0});
}

void time_peak(benchmark::State& state, double (*run)(int), int threads) {
    double operations = 0;
    while (state.KeepRunning()) {
        operations += run(threads);
    }
    state.counters["operations"] = {operations, benchmark::Counter::kIsRate};
}

void register_benchmarks() {
    const int all = resolve().threads;
    const auto add = [](const std::string& name, auto... arguments) {
        benchmark::RegisterBenchmark(name.c_str(), arguments...)->UseRealTime();
    };
    add("peak/multiply-adds", time_peak, multiply_adds, all);
    add("peak/multiply-adds and additions", time_peak, multiply_adds_and_additions, all);
    for (int log_cells = min_log_cells; log_cells <= max_log_cells; log_cells += 2) {
        const auto on = [&](int threads) {
            return "/threads:" + std::to_string(threads) + "/cells:2^" + std::to_string(log_cells);
        };
        for (const Job& job : all_jobs()) {
            if (job.cost) {
                add(job.name + on(all), time_job, &job, *job.cost, all, log_cells);
            }
        }
        // On a small grid one thread is faster, and the library takes only one too.
        for (const int threads : std::set{1, all}) {
            for (const Traffic traffic : {Traffic::read, Traffic::in_place}) {
                for (const Way& way : ways_for(traffic)) {
                    const std::string limit = traffic == Traffic::read ? "read/" : "write/";
                    add(limit + way.name + on(threads), time_way, way, threads, log_cells);
                }
            }
        }
    }
    benchmark::AddCustomContext("isa", std::string(isa_name(*resolve().isa)));
}

} // namespace
} // namespace afsbp::bench

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    afsbp::bench::register_benchmarks();
    const std::size_t count = benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return count > 0 ? 0 : 1;
}
