#include "simulation/history.hpp"

#include "support/process_group.hpp"

namespace afsbp::cli {

History::History(const std::optional<OutputPath>& path, std::int64_t every, WriteMode mode,
                 const HistorySoFar& before)
    : every_(every), initial_energy_(before.initial_energy), energy_change_(before.energy_change) {
    if (path && processes().is_root()) {
        file_.emplace(*path, "step,t,energy,energy_change,gamma,integral", mode, before.rows);
    }
}

void History::add(const Sample& sample) {
    const Progress& progress = sample.progress;
    if (!initial_energy_) {
        initial_energy_ = sample.energy;
    }
    if (progress.steps == 1) {
        first_gamma_ = progress.gamma;
    }
    const double change = sample.energy - *initial_energy_;
    energy_change_.add(progress.time, change);
    if (file_) {
        file_->row(progress.steps, progress.time, sample.energy, change, progress.gamma,
                   sample.integral);
    }
}

HistorySoFar History::save() {
    return {initial_energy_, file_ ? file_->save() : Checksum{}, energy_change_};
}

void History::commit() {
    if (file_) {
        file_->commit();
    }
}

} // namespace afsbp::cli
