#include "support/memory.hpp"

#include "support/error.hpp"
#include "support/process_group.hpp"

#include <afsbp/execution.hpp>

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace afsbp::cli {
namespace {

double free_bytes() {
    std::ifstream file("/proc/meminfo");
    double kibibytes = 0;
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with("MemAvailable:") || line.starts_with("SwapFree:")) {
            kibibytes += std::stod(line.substr(line.find(':') + 1));
        }
    }
    if (kibibytes > 0) {
        return 1024 * kibibytes;
    }
    return static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
           static_cast<double>(sysconf(_SC_PAGESIZE));
}

} // namespace

void require_memory(std::int64_t cells, std::size_t bytes_per_cell) {
    const double needed = static_cast<double>(cells) * static_cast<double>(bytes_per_cell) *
                          processes().ranks_on_this_machine() / processes().ranks();
    if (needed < 1e6) {
        return; // a sweep would ask thousands of times
    }
    const double available = std::min(free_bytes(), resource_limits().memory_bytes);
    if (needed > available) {
        reject("{} cells need {:.1f} GB of memory, and {:.1f} GB are available", cells,
               needed / 1e9, available / 1e9);
    }
}

} // namespace afsbp::cli
