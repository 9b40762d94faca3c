// Where a dataset's values are kept. HDF5 reads those that it cannot find as zeros, and reports no
// error.
#pragma once

#include <cstdint>
#include <string>

namespace afsbp::cli {

/// Each member is a message, or empty.
struct StorageFaults {
    /// No fault unless reading fails, since a filter skips the chunks that it cannot shrink.
    std::string missing_filter;
    /// Values that read as the fill value, as their writer may have meant them to.
    std::string unwritten;
};

/// Follows a dataset to its virtual sources and its external files. Rejects it if one of them is
/// gone or too short, or if it holds no values at all. Messages call it `label`.
[[nodiscard]] StorageFaults check_storage(std::int64_t dataset, const std::string& label);

} // namespace afsbp::cli
