// This is slow to compile: apps/afsbp/CMakeLists.txt keeps the sources that include it in one
// batch.
#pragma once

#include <nlohmann/json.hpp>

namespace afsbp::cli {

/// Members keep their order.
using Json = nlohmann::ordered_json;

} // namespace afsbp::cli
