// Flags with several values, for commands that make many runs. Each value goes through the reader
// that run uses for it.
#pragma once

#include "flags/arguments.hpp"

#include <vector>

namespace afsbp::cli {

/// The group with one flag turned into a list, under a new help text, or "Any of" its own.
[[nodiscard]] FlagGroup with_list(FlagGroup group, std::string_view name,
                                  std::string_view help = {});

/// A copy of the arguments for each value of a list, or of `otherwise` if it was not given; with
/// neither, the arguments themselves. FROM:TO:STEP stands for FROM, FROM + STEP, … up to TO.
[[nodiscard]] std::vector<Arguments> each_value(const Arguments& arguments, std::string_view name,
                                                const std::vector<std::string>& otherwise = {});

} // namespace afsbp::cli
