// The rivals in C++. They work in double, take one step a call, and throw for a job or a schedule
// that they lack.
#pragma once

#include "jobs/workload.hpp"

#include <string_view>

namespace afsbp::bench {

Workload eigen_workload(const Job& job, const Task<double>& task);

// One loop on one thread, on the caller's own array. The schedule is a vector length, as in
// "4 lanes", or "the compiler's choice".
Workload single_loop_workload(const Job& job, const Task<double>& task, std::string_view schedule);

// The schedule names a layout and a vector length, as in "split, 8 lanes". For Burgers' step it may
// go on with ", tiles of 512".
Workload line_loops_workload(const Job& job, const Task<double>& task, std::string_view schedule);

// A plain upwind step of transport.
Workload transport_loops_workload(const Job& job, const Task<double>& task);

// A plain step of the tensor variant in two dimensions.
Workload loops_2d_workload(const Job& job, const Task<double>& task);

Workload balance_loops_workload(const BalanceSteps& kind, const Task<double>& task);

// A limited step for Burgers' equation, in "one pass", "two passes" or "three passes" a stage.
Workload limited_loops_workload(const Task<double>& task, std::string_view schedule);

} // namespace afsbp::bench
