#pragma once

#include "support/json.hpp"

#include <string_view>

namespace afsbp::cli {

/// Takes comments. Rejects malformed text, naming the line, and a key that appears twice.
[[nodiscard]] Json parse_json(std::string_view text);

} // namespace afsbp::cli
