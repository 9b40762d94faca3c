// What the hardware can do at best.
#pragma once

#include <afsbp/execution.hpp>

#include <cstddef>
#include <span>

namespace afsbp::bench {

void threaded_copy(std::span<const std::byte> from, std::span<std::byte> to, int threads);

// Reads whole groups of four vectors, and leaves out what remains.
void threaded_read(std::span<const std::byte> from, int threads);

// Runs a millisecond or so of independent fused multiply-adds on vectors as wide as the
// instruction set's. Returns how many it did, counting each double of a vector.
double threaded_fma(Isa isa, int threads);

} // namespace afsbp::bench
