// The compiled contenders behind a C interface, so that targets/native.py can alternate them with
// the Python rivals in one process. A call that fails returns null or a negative number.
#include "jobs/gas_problems.hpp"
#include "jobs/limits.hpp"
#include "jobs/workload.hpp"
#include "peers/peers.hpp"
#include "peers/polynomial.hpp"

#include <cfenv>
#include <exception>
#include <stdexcept>
#include <string>

using namespace afsbp;
using namespace afsbp::bench;

// Mirrored in targets/native.py, which passes it to the bridges of earlier releases too.
struct Request {
    const char* contender;
    const char* schedule;
    const char* job;
    const char* isa;
    void* u;
    void* out;
    std::size_t size;
    int value_bytes;
    int threads;
    int steps;
    bool flush_subnormals;
};

namespace {

std::string last_error;

template <class Result, class Call> Result or_else(Result failure, const Call& call) {
    try {
        return call();
    } catch (const std::exception& error) {
        last_error = error.what();
        return failure;
    }
}

template <class T> Task<T> task_for(const Request& request) {
    return {.u = {static_cast<const T*>(request.u), request.size},
            .out = {static_cast<T*>(request.out), request.size},
            .execution = resolve({.threads = request.threads,
                                  .isa = parse_isa(request.isa),
                                  .flush_subnormals = request.flush_subnormals}),
            .steps = request.steps};
}

Workload loops_workload(const Job& job, const Task<double>& task, std::string_view schedule) {
    if (std::holds_alternative<VaryingTransport>(job.kind)) {
        return transport_loops_workload(job, task);
    }
    if (const auto* const kind = std::get_if<BalanceSteps>(&job.kind)) {
        return balance_loops_workload(*kind, task);
    }
    if (std::holds_alternative<Plane>(job.kind)) {
        return loops_2d_workload(job, task);
    }
    if (std::holds_alternative<LimitedSteps>(job.kind)) {
        return limited_loops_workload(task, schedule);
    }
    return line_loops_workload(job, task, schedule);
}

std::vector<Way> ways_of(const Job& job) {
    if (!job.cost) {
        throw std::invalid_argument("the job " + job.name + " states no cost");
    }
    return ways_for(job.cost->traffic);
}

Workload memory_workload(const Job& job, const Task<double>& task, std::string_view name) {
    for (const Way& way : ways_of(job)) {
        if (way.name == name) {
            return {[=] {
                way(std::as_bytes(task.u), std::as_writable_bytes(task.out),
                    task.execution.threads);
            }};
        }
    }
    throw std::invalid_argument("there is no way named " + std::string(name));
}

Workload workload_for(const Request& request) {
    const Job& job = find_job(request.job);
    const std::string_view contender = request.contender;
    if (contender == "memory") {
        return memory_workload(job, task_for<double>(request), request.schedule);
    }
    if (contender == "eigen") {
        return eigen_workload(job, task_for<double>(request));
    }
    if (contender == "loops") {
        return loops_workload(job, task_for<double>(request), request.schedule);
    }
    if (contender == "single_loop") {
        return single_loop_workload(job, task_for<double>(request), request.schedule);
    }
    return request.value_bytes == sizeof(float) ? library_workload(job, task_for<float>(request))
                                                : library_workload(job, task_for<double>(request));
}

} // namespace

extern "C" {

const char* bench_error() {
    return last_error.c_str();
}

int bench_threads() {
    return or_else(-1, [] { return resolve().threads; });
}

const char* bench_default_isa() {
    return or_else<const char*>(nullptr, [] { return isa_name(*resolve().isa).data(); });
}

// The name of a way to move the job's bytes, or an empty one after the last.
const char* bench_way(const char* job, std::size_t index) {
    return or_else<const char*>(nullptr, [&] {
        const std::vector<Way> ways = ways_of(find_job(job));
        return index < ways.size() ? ways[index].name : "";
    });
}

int bench_steps(const char* job) {
    return or_else(-1, [&] { return find_job(job).steps; });
}

int bench_solve_gas(const char* name, int cells, double* density) {
    return or_else(-1, [&] { return solve_gas_problem(name, cells, density), 0; });
}

void bench_polynomial(Polynomial* polynomial) {
    *polynomial = rdpk35_polynomial();
}

// Every contender gets the library's memory: huge pages, first touched by all threads.
Vector<double>* bench_allocate(std::size_t size, double** data) {
    return or_else<Vector<double>*>(nullptr, [&] {
        auto* const vector = new Vector<double>(size);
        *data = vector->data();
        return vector;
    });
}

void bench_free(Vector<double>* vector) {
    delete vector;
}

Workload* bench_create(const Request* request) {
    return or_else<Workload*>(nullptr, [&] { return new Workload(workload_for(*request)); });
}

void bench_destroy(Workload* workload) {
    delete workload;
}

void bench_load(const Workload* workload) {
    workload->load();
}

double bench_run(const Workload* workload, std::int64_t calls) {
    // Loading a rival that was built with -ffast-math turns on the flushing of subnormals.
    std::fesetenv(FE_DFL_ENV);
    return or_else(-1.0, [&] { return seconds_per_call(workload->run, calls); });
}

void bench_store(const Workload* workload) {
    workload->store();
}

} // extern "C"
