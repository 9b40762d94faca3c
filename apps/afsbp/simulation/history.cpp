#include "simulation/history.hpp"

#include "support/process_group.hpp"

namespace afsbp::cli {

History::History(const std::optional<OutputPath>& path, std::int64_t every, WriteMode mode,
                 const HistorySoFar& before)
    : every_(every), initial_energy_(before.initial_energy), energy_change_(before.energy_change),
      energy_balance_(before.energy_balance) {
    if (path && processes().is_root()) {
        const std::string columns = "step,t,energy,energy_change,gamma,integral";
        file_.emplace(*path, energy_balance_ ? columns + ",energy_in,energy_out" : columns, mode,
                      before.rows);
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
    const auto write_row = [&](auto... more) {
        if (file_) {
            file_->row(progress.steps, progress.time, sample.energy, change, progress.gamma,
                       sample.integral, more...);
        }
    };
    if (!energy_balance_) {
        write_row();
        return;
    }
    energy_in_ = progress.energy_in;
    energy_balance_->add(progress.time, progress.energy_in - progress.energy_out);
    write_row(progress.energy_in, progress.energy_out);
}

HistorySoFar History::save() {
    return {initial_energy_, file_ ? file_->save() : Checksum{}, energy_change_, energy_balance_};
}

void History::commit() {
    if (file_) {
        file_->commit();
    }
}

} // namespace afsbp::cli
