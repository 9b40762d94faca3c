// Runs a program on many values at once: each instruction is a loop over a batch that stays in L1.
// A value has the same bits in any batch, and on every CPU with fused multiply-adds.
#pragma once

#include "formula/program.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace afsbp::cli::formula {

/// One instruction on single values.
[[nodiscard]] double evaluate_once(const Instruction& instruction, double a, double b, double c);

class Evaluator {
public:
    /// Drops the instructions that no result needs.
    explicit Evaluator(const Program& program);

    /// Takes an array of `count` values for each variable and for each result. It keeps no state,
    /// so several threads may call it at once, and only a huge program allocates.
    void operator()(std::span<const double* const> variables, std::span<double* const> results,
                    std::size_t count) const;

    /// A row of the constants, or of the scratch memory.
    struct Place {
        Index row = 0;
        bool is_constant = true;
    };

    struct Step {
        Instruction instruction;
        Place operands[3];
        Place result;
    };

private:
    template <std::size_t Block>
    void run_batches(std::span<const double* const> variables, std::span<double* const> results,
                     std::size_t count) const;

    std::vector<Step> steps_;
    std::vector<double> constants_;
    std::vector<Place> results_;
    /// The variables have the first.
    Index scratch_rows_ = 0;
};

} // namespace afsbp::cli::formula
