#pragma once

#include "flags/arguments.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

/// Adds a TOML file's settings to `arguments`. What is there already wins, also over a setting that
/// it excludes: --steps overrides t-end. Rejects a key that is none of `flags`.
void merge_config(const std::string& path, std::string_view command, const std::vector<Flag>& flags,
                  Arguments& arguments);

} // namespace afsbp::cli
