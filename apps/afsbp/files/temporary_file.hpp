#pragma once

#include "files/descriptor.hpp"
#include "support/signals.hpp"

#include <optional>
#include <string>

namespace afsbp::cli {

/// A file beside `target` that is to be renamed to it, and is removed otherwise.
///
/// Its name is random, because an NFS client may resolve a name that it has seen before to the
/// earlier file (nfs(5), lookupcache). A lock tells others that its writer lives. That is held on a
/// second, empty file: HDF5 may lock the first itself, and on SMB a lock bars all other descriptors
/// (flock(2)).
class TemporaryFile {
public:
    /// Opens a new file for writing, or gives no descriptor and sets errno.
    [[nodiscard]] Descriptor create(const std::string& target);

    /// Of the file that was created.
    [[nodiscard]] const std::string& path() const { return data_.value().path(); }

private:
    // In this order, so that the lock outlasts the data.
    std::optional<ScratchFile> lock_file_;
    Descriptor lock_;
    std::optional<ScratchFile> data_;
};

/// Removes the temporary files for `target` that killed processes have left.
void remove_stale_temporaries(const std::string& target);

/// Removes both files, unless a live process holds the lock on the second.
void remove_if_stale(const std::string& data, const std::string& lock_file);

} // namespace afsbp::cli
