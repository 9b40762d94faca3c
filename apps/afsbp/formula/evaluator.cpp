#include "formula/evaluator.hpp"

#include "formula/builtins.hpp"
#include "formula/elementary.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace afsbp::cli::formula {
namespace {

// A loop takes this many values in a turn. A constant is stored as often, and read again in each.
constexpr std::size_t block_size = 16;
constexpr std::size_t longest_batch = 256;

struct Operand {
    const double* values;
    std::size_t advance;
};

// `count` is a multiple of Block, and `out` is none of the operands.
template <std::size_t Block> struct Loop {
    Operand a;
    Operand b;
    Operand c;
    double* out;
    std::size_t count;

    template <class Formula> [[gnu::always_inline]] void map(const Formula& formula) const {
        const double* x = a.values;
        const double* y = b.values;
        const double* z = c.values;
        for (double* to = out; to != out + count; to += Block) {
#pragma omp simd
            for (std::size_t i = 0; i < Block; ++i) {
                to[i] = formula(x[i], y[i], z[i]);
            }
            x += a.advance;
            y += b.advance;
            z += c.advance;
        }
    }

    // Replaces the results for those arguments that `suits` does not hold of.
    template <class Suits>
    [[gnu::always_inline]] void mend(const Suits& suits, const Builtin& function) const {
        const std::size_t distinct = a.advance == 0 ? 1 : count;
        std::int64_t misfits = 0;
#pragma omp simd reduction(+ : misfits)
        for (std::size_t i = 0; i < distinct; ++i) {
            misfits += suits(a.values[i]) ? 0 : 1;
        }
        for (std::size_t i = 0; misfits > 0 && i < count; ++i) {
            if (const double x = a.values[a.advance == 0 ? 0 : i]; !suits(x)) {
                out[i] = function.unary(x);
            }
        }
    }
};

template <std::size_t Block, bool Fused>
[[gnu::always_inline]] inline void run_loop(const Instruction& instruction,
                                            const Loop<Block> loop) {
    const Builtin* const function = instruction.function;
    using X = double;
    switch (instruction.operation) {
        // clang-format off
    case Operation::number:
    case Operation::variable:      return;
    case Operation::negate:        return loop.map([](X a, X, X) { return -a; });
    case Operation::add:           return loop.map([](X a, X b, X) { return a + b; });
    case Operation::subtract:      return loop.map([](X a, X b, X) { return a - b; });
    case Operation::multiply:      return loop.map([](X a, X b, X) { return a * b; });
    case Operation::divide:        return loop.map([](X a, X b, X) { return a / b; });
    case Operation::power:         return loop.map([](X a, X b, X) { return std::pow(a, b); });
    case Operation::less:          return loop.map([](X a, X b, X) { return a < b ? 1.0 : 0.0; });
    case Operation::less_equal:    return loop.map([](X a, X b, X) { return a <= b ? 1.0 : 0.0; });
    case Operation::greater:       return loop.map([](X a, X b, X) { return a > b ? 1.0 : 0.0; });
    case Operation::greater_equal: return loop.map([](X a, X b, X) { return a >= b ? 1.0 : 0.0; });
    case Operation::equal:         return loop.map([](X a, X b, X) { return a == b ? 1.0 : 0.0; });
    case Operation::not_equal:     return loop.map([](X a, X b, X) { return a != b ? 1.0 : 0.0; });
    case Operation::both:          return loop.map([](X a, X b, X) { return a != 0 && b != 0 ? 1.0 : 0.0; });
    case Operation::either:        return loop.map([](X a, X b, X) { return a != 0 || b != 0 ? 1.0 : 0.0; });
    case Operation::call_unary:    return loop.map([=](X a, X, X) { return function->unary(a); });
    case Operation::call_binary:   return loop.map([=](X a, X b, X) { return function->binary(a, b); });
    case Operation::select:        return loop.map([](X a, X b, X c) { return a != 0 ? b : c; });
    case Operation::abs:           return loop.map([](X a, X, X) { return std::abs(a); });
    case Operation::sqrt:          return loop.map([](X a, X, X) { return std::sqrt(a); });
    case Operation::min:           return loop.map([](X a, X b, X) { return lesser(a, b); });
    case Operation::max:           return loop.map([](X a, X b, X) { return greater(a, b); });
        // clang-format on
    case Operation::exp:
        loop.map([](X a, X, X) { return exp_within_range<Fused>(a); });
        return loop.mend(suits_exp, *function);
    case Operation::sin:
        loop.map([](X a, X, X) { return sine_within_range<Fused, 0>(a); });
        return loop.mend(suits_sine, *function);
    case Operation::cos:
        loop.map([](X a, X, X) { return sine_within_range<Fused, 1>(a); });
        return loop.mend(suits_sine, *function);
    }
}

struct Batch {
    std::span<const Evaluator::Step> steps;
    const double* constants;
    double* scratch;
    std::size_t row_size;
    std::size_t count;
};

template <std::size_t Block, bool Fused>
[[gnu::always_inline]] inline void run_steps_of(const Batch& batch) {
    const auto operand = [&](Evaluator::Place place) {
        return place.is_constant ? Operand{batch.constants + place.row * block_size, 0}
                                 : Operand{batch.scratch + place.row * batch.row_size, Block};
    };
    for (const auto& [instruction, from, to] : batch.steps) {
        run_loop<Block, Fused>(instruction, {operand(from[0]), operand(from[1]), operand(from[2]),
                                             batch.scratch + to.row * batch.row_size, batch.count});
    }
}

#if defined(__x86_64__)
template <std::size_t Block> [[gnu::flatten]] void run_on_sse2(const Batch& batch) {
    run_steps_of<Block, false>(batch);
}

template <std::size_t Block>
[[gnu::flatten, gnu::target("avx2,fma")]] void run_on_avx2(const Batch& batch) {
    run_steps_of<Block, true>(batch);
}

[[gnu::flatten, gnu::target("avx512f,fma")]] void run_on_avx512(const Batch& batch) {
    run_steps_of<block_size, true>(batch);
}

template <std::size_t Block> void run_steps(const Batch& batch) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
        run_on_sse2<Block>(batch);
    } else if (Block > 1 && __builtin_cpu_supports("avx512f")) {
        run_on_avx512(batch);
    } else {
        run_on_avx2<Block>(batch);
    }
}
#else
template <std::size_t Block> [[gnu::flatten]] void run_steps(const Batch& batch) {
    run_steps_of<Block, true>(batch);
}
#endif

// For each instruction, the last one that reads it; the program's size for a result, 0 if none
// does.
std::vector<std::size_t> last_readers(const Program& program) {
    std::vector<std::size_t> last(program.instructions.size());
    for (const Index result : program.results) {
        last[result] = last.size();
    }
    for (std::size_t i = last.size(); i-- > 0;) {
        const Instruction& instruction = program.instructions[i];
        const Index operands[] = {instruction.a, instruction.b, instruction.c};
        for (int n = 0; last[i] > 0 && n < instruction.operands(); ++n) {
            last[operands[n]] = std::max(last[operands[n]], i);
        }
    }
    return last;
}

} // namespace

double evaluate_once(const Instruction& instruction, double a, double b, double c) {
    double result = 0;
    run_loop<1, false>(instruction, {{&a, 0}, {&b, 0}, {&c, 0}, &result, 1});
    return result;
}

// A row of scratch memory is used again once its value has been read for the last time.
Evaluator::Evaluator(const Program& program) : constants_(block_size) {
    std::vector<std::size_t> last = last_readers(program);
    std::vector<Place> places(last.size());
    std::vector<Index> free_rows;
    for (std::size_t i = 0; i < places.size(); ++i) {
        const Instruction& instruction = program.instructions[i];
        if (instruction.operation == Operation::variable) {
            places[i] = {scratch_rows_++, false};
        } else if (last[i] > 0 && instruction.operation == Operation::number) {
            places[i] = {static_cast<Index>(constants_.size() / block_size), true};
            constants_.insert(constants_.end(), block_size, instruction.number);
        } else if (last[i] > 0) {
            if (free_rows.empty()) {
                free_rows.push_back(scratch_rows_++);
            }
            places[i] = {free_rows.back(), false};
            free_rows.pop_back();
            Step& step = steps_.emplace_back(Step{instruction, {}, places[i]});
            const Index operands[] = {instruction.a, instruction.b, instruction.c};
            for (int n = 0; n < instruction.operands(); ++n) {
                step.operands[n] = places[operands[n]];
                if (last[operands[n]] == i && !step.operands[n].is_constant) {
                    free_rows.push_back(step.operands[n].row);
                    last[operands[n]] = 0;
                }
            }
        }
    }
    for (const Index result : program.results) {
        results_.push_back(places[result]);
    }
}

template <std::size_t Block>
void Evaluator::run_batches(std::span<const double* const> variables,
                            std::span<double* const> results, std::size_t count) const {
    constexpr std::size_t capacity = 4096;
    alignas(64) double few[capacity];
    std::vector<double> many(scratch_rows_ * Block > capacity ? scratch_rows_ * Block : 0);
    double* const scratch = many.empty() ? few : many.data();
    std::size_t row_size = longest_batch;
    while (row_size > Block && scratch_rows_ * row_size > capacity) {
        row_size /= 2;
    }
    for (std::size_t first = 0; first < count; first += row_size) {
        const std::size_t own = std::min(row_size, count - first);
        const std::size_t filled = (own + Block - 1) / Block * Block;
        for (std::size_t n = 0; n < variables.size(); ++n) {
            double* const row = scratch + n * row_size;
            std::fill(std::copy_n(variables[n] + first, own, row), row + filled,
                      variables[n][first]);
        }
        run_steps<Block>({steps_, constants_.data(), scratch, row_size, filled});
        for (std::size_t n = 0; n < results.size(); ++n) {
            if (const auto [row, is_constant] = results_[n]; is_constant) {
                std::fill_n(results[n] + first, own, constants_[row * block_size]);
            } else {
                std::copy_n(scratch + row * row_size, own, results[n] + first);
            }
        }
    }
}

void Evaluator::operator()(std::span<const double* const> variables,
                           std::span<double* const> results, std::size_t count) const {
    if (count < block_size / 2) {
        run_batches<1>(variables, results, count);
    } else {
        run_batches<block_size>(variables, results, count);
    }
}

} // namespace afsbp::cli::formula
