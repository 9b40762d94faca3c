#include "simulation/history.hpp"

namespace afsbp::cli {

History::History(const std::optional<OutputPath>& path, std::int64_t every) : every_(every) {
    if (path) {
        file_.emplace(*path, "step,t,energy,energy_change,gamma,integral");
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

void History::commit() {
    if (file_) {
        file_->commit();
    }
}

} // namespace afsbp::cli
