// A checkpoint is an HDF5 state, and beside it all that a run needs to go on.
#pragma once

#include "files/hdf5/file.hpp"
#include "simulation/setup.hpp"
#include "simulation/simulate.hpp"

namespace afsbp::cli {

struct Checkpoint {
    /// The flags that make the run what it is. Relative paths start at the checkpoint's directory.
    Arguments settings;
    Method method;
    /// The contents of --stencil.
    std::optional<Stencil> stencil;
    Estimates estimates;
    Progress progress;
    /// Only `first` and `seconds` are valid.
    Outcome so_far;
    HistorySoFar history;
    double start_time = 0;
};

/// The earliest format that has all of these settings.
[[nodiscard]] std::int64_t format_for(const Arguments& settings);

/// For a checkpoint with a stencil.
[[nodiscard]] NamedScheme saved_scheme(const Checkpoint& checkpoint);

/// Adds to a state's file.
void write_checkpoint(Hdf5Writer& file, const Checkpoint& checkpoint);

/// Rejects a file that is no checkpoint, or is damaged.
[[nodiscard]] Checkpoint read_checkpoint(const std::string& path);

} // namespace afsbp::cli
