#pragma once

#include <afsbp/export.h>

#include <string_view>

namespace afsbp {

/// The version of the linked library, as "major.minor.patch".
[[nodiscard]] AFSBP_API std::string_view version() noexcept;

} // namespace afsbp
