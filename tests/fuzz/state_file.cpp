// Whatever the bytes, the state reader gives a state that a run can take, or refuses them by name.
#include "files/csv/state_file.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's entry point
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace afsbp::cli;
    const Descriptor file(memfd_create("state", 0));
    const std::string path = "/proc/self/fd/" + std::to_string(file.get());
    if (write(file.get(), bytes, size) != static_cast<ssize_t>(size)) {
        std::abort();
    }
    for (unsigned choice = 0; choice < 8; ++choice) {
        try {
            const MeshState state = read_state(
                path, (choice & 1U) != 0 ? std::optional(Domain{0, 1}) : std::nullopt,
                (choice & 2U) != 0 ? afsbp::Ends::open : afsbp::Ends::periodic, (choice & 4U) != 0);
            if (state.values.size() != state.mesh.size() ||
                !std::ranges::all_of(state.values,
                                     [](double value) { return std::isfinite(value); })) {
                std::abort();
            }
        } catch (const std::invalid_argument& error) {
            if (std::string_view(error.what()).find(path) == std::string_view::npos) {
                std::abort();
            }
        }
    }
    return 0;
}
