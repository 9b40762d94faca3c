// Which flags a checkpoint keeps, and which of them a resumed run may change.
#pragma once

#include "simulation/checkpoint.hpp"

namespace afsbp::cli {

/// --checkpoint, --checkpoint-every, --checkpoint-seconds, --resume
[[nodiscard]] FlagGroup checkpoint_flags();

/// When to save, if at all.
[[nodiscard]] std::optional<CheckpointSchedule> read_saving(const Arguments& arguments);

/// The flags of a run, as its checkpoints keep them. `first` are those that it was started with.
[[nodiscard]] Arguments settings_to_keep(const Arguments& arguments, const Setup& setup,
                                         const Arguments& first);

/// The flags of the run that `typed` resumes, with the checkpoint as its input. `groups` are all
/// that a run has. Rejects a typed flag that would make it another run.
[[nodiscard]] Arguments resumed_arguments(const Arguments& typed, const Checkpoint& saved,
                                          const std::vector<FlagGroup>& groups);

/// What can be kept of the saved history, given the resumed run's path for it.
[[nodiscard]] HistorySoFar resumed_history(const Arguments& typed, const Checkpoint& saved,
                                           const std::optional<OutputPath>& path);

/// A batch job that is started again must not wipe what it has done.
void require_no_unfinished_run(const Arguments& arguments, const OutputPath& checkpoint);

} // namespace afsbp::cli
