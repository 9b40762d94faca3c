// Balance laws beside their counterparts in the reference.
#pragma once

#include "reference/balance_law.hpp"
#include "support/methods.hpp"

#include <string>
#include <vector>

namespace afsbp::test {

struct BoxCase {
    std::string name;
    BalanceLaw problem;
    reference::BoxLaw reference;
    /// Admissible: smooth in some places, and rough in others.
    FieldFunction initial;
};

/// Each kind of equation, with each kind of side on each side. Without rows, in one dimension. On a
/// large box there are fewer.
std::vector<BoxCase> box_cases(std::size_t columns, std::size_t rows, bool is_limited);

/// The same equation, asking for batches of so many nodes.
Equation in_batches(const Equation& equation, std::size_t nodes);

Method ssprk43_method();

} // namespace afsbp::test
