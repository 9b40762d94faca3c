// Threads that meet at barriers are slower than one alone if another process holds one of their
// cores. Results do not depend on the size of the team, so a loop may go on alone for a while.
#pragma once

#include <algorithm>
#include <chrono>

namespace afsbp::detail {

class TeamMonitor {
public:
    // In seconds.
    static double now() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
            .count();
    }

    [[nodiscard]] bool uses_team() const { return rest_ <= 0; }

    // A pass of the team took `seconds`, where one thread would have needed `alone`.
    void record_team_pass(double seconds, double alone) {
        lead_ = std::min(lead_ + alone - seconds, std::max(most_lead, 4 * alone));
        if (lead_ >= most_lead) {
            rest_per_loss_ = first_rest_per_loss;
        } else if (lead_ < -(tolerated_loss + alone)) {
            rest_ = std::min(-lead_ * rest_per_loss_, longest_rest);
            rest_per_loss_ = std::min(4 * rest_per_loss_, longest_rest / tolerated_loss);
            lead_ = 0;
        }
    }

    void record_lone_pass(double seconds) { rest_ -= seconds; }

private:
    // Waking the threads costs less than this.
    static constexpr double tolerated_loss = 1e-3;
    // What the team has gained excuses a stall or two, but not a long run of them.
    static constexpr double most_lead = 20e-3;
    // Trying the team again must waste little, and less each time that it fails.
    static constexpr double first_rest_per_loss = 30;
    static constexpr double longest_rest = 1;

    double lead_ = 0;
    double rest_ = 0;
    double rest_per_loss_ = first_rest_per_loss;
};

} // namespace afsbp::detail
