#include "formula/program.hpp"

#include "formula/builtins.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace afsbp::cli::formula {

double Program::run(std::span<const double> variables) const {
    // Only a long formula allocates, and its instructions then cost far more.
    const std::span code(instructions);
    std::array<double, 256> few;
    std::vector<double> many(code.size() > few.size() ? code.size() : 0);
    double* const v = many.empty() ? few.data() : many.data();
    v[0] = 0; // the result of an empty program

    // NOLINTBEGIN(clang-analyzer-core.*): the parser lets an instruction read only computed values
    for (std::size_t i = 0; i < code.size(); ++i) {
        const auto& [operation, a, b, c, number, function] = code[i];
        switch (operation) {
            // clang-format off
        case Operation::number:        v[i] = number; break;
        case Operation::variable:      v[i] = variables[a]; break;
        case Operation::negate:        v[i] = -v[a]; break;
        case Operation::add:           v[i] = v[a] + v[b]; break;
        case Operation::subtract:      v[i] = v[a] - v[b]; break;
        case Operation::multiply:      v[i] = v[a] * v[b]; break;
        case Operation::divide:        v[i] = v[a] / v[b]; break;
        case Operation::power:         v[i] = std::pow(v[a], v[b]); break;
        case Operation::less:          v[i] = v[a] < v[b] ? 1 : 0; break;
        case Operation::less_equal:    v[i] = v[a] <= v[b] ? 1 : 0; break;
        case Operation::greater:       v[i] = v[a] > v[b] ? 1 : 0; break;
        case Operation::greater_equal: v[i] = v[a] >= v[b] ? 1 : 0; break;
        case Operation::equal:         v[i] = v[a] == v[b] ? 1 : 0; break;
        case Operation::not_equal:     v[i] = v[a] != v[b] ? 1 : 0; break;
        case Operation::both:          v[i] = v[a] != 0 && v[b] != 0 ? 1 : 0; break;
        case Operation::either:        v[i] = v[a] != 0 || v[b] != 0 ? 1 : 0; break;
        case Operation::call_unary:    v[i] = function->unary(v[a]); break;
        case Operation::call_binary:   v[i] = function->binary(v[a], v[b]); break;
        case Operation::select:        v[i] = v[v[a] != 0 ? b : c]; break;
        case Operation::skip_unless:   if (v[a] == 0) { i = b; } break;
        case Operation::skip_if:       if (v[a] != 0) { i = b; } break;
            // clang-format on
        }
    }
    return v[result];
    // NOLINTEND(clang-analyzer-core.*)
}

} // namespace afsbp::cli::formula
