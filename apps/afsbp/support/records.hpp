#pragma once

#include "support/json.hpp"

#include <string>

namespace afsbp::cli {

/// One or more flat objects with the same keys, as CSV under a header. What JSON prints as null is
/// an empty field, and numbers round-trip exactly.
[[nodiscard]] std::string to_csv(const Json::array_t& records);

} // namespace afsbp::cli
