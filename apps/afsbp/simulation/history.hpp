#pragma once

#include "files/csv/writer.hpp"
#include "plots/curve.hpp"

#include <afsbp/integrator.hpp>

#include <cstdint>
#include <optional>

namespace afsbp::cli {

/// A run's conserved quantities after one step.
struct Sample {
    Progress progress;
    double energy = 0;
    double integral = 0;
};

/// What a history needs to go on in another run.
struct HistorySoFar {
    std::optional<double> initial_energy{};
    /// Empty if there are no rows to keep.
    Checksum rows{};
    Curve energy_change{};
    /// The energy that has come in less what has gone out, if the ends are open.
    std::optional<Curve> energy_balance{};
};

/// The course of a run, in constant memory: rows stream to a file, and a curve is kept for plots.
class History {
public:
    /// It wants a sample at step 0, every `every` steps, and at the last.
    History(const std::optional<OutputPath>& path, std::int64_t every,
            WriteMode mode = WriteMode::temporary, const HistorySoFar& before = {});

    void add(const Sample& sample);

    /// Makes the rows so far outlast the process.
    [[nodiscard]] HistorySoFar save();

    /// Puts the file in place, with the rows so far.
    void commit();

    [[nodiscard]] std::int64_t every() const { return every_; }
    [[nodiscard]] double initial_energy() const { return initial_energy_.value_or(0); }
    [[nodiscard]] const Curve& energy_change() const { return energy_change_; }
    [[nodiscard]] const std::optional<Curve>& energy_balance() const { return energy_balance_; }
    /// At the latest sample.
    [[nodiscard]] double energy_in() const { return energy_in_; }
    /// Known if step 1 was sampled.
    [[nodiscard]] std::optional<double> first_gamma() const { return first_gamma_; }

private:
    std::optional<CsvWriter> file_;
    std::int64_t every_;
    std::optional<double> initial_energy_;
    std::optional<double> first_gamma_;
    Curve energy_change_;
    std::optional<Curve> energy_balance_;
    double energy_in_ = 0;
};

} // namespace afsbp::cli
