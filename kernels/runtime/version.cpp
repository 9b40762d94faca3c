#include <afsbp/version.hpp>

namespace afsbp {

std::string_view version() noexcept {
    return AFSBP_VERSION;
}

} // namespace afsbp
