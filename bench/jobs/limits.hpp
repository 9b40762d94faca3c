// What the hardware can do at best.
#pragma once

#include "jobs/job.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace afsbp::bench {

// A way to move a job's bytes and compute nothing. No one of them is the fastest on every CPU and
// at every size, so the limit of memory is that of the best.
struct Way {
    const char* name;
    Traffic traffic;
    void (*move)(const std::byte* from, std::byte* to, std::size_t bytes);

    // The arrays start at a cache line, and hold a whole number of 256 bytes.
    void operator()(std::span<const std::byte> from, std::span<std::byte> to, int threads) const;
};

// A job that works in place might as well copy, so it has the ways of both.
std::vector<Way> ways_for(Traffic traffic);

// Each runs a millisecond or so of independent operations on the widest vectors, and returns how
// many it did, counting each double of a vector. Some CPUs have adders beside their multipliers.
double multiply_adds(int threads);
double multiply_adds_and_additions(int threads);

} // namespace afsbp::bench
