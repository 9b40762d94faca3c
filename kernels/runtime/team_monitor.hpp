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
        if (lead_ < -tolerated_loss) {
            rest_ = std::min(-lead_ * rest_per_loss, longest_rest);
            lead_ = 0;
        }
    }

    void record_lone_pass(double seconds) { rest_ -= seconds; }

private:
    // Waking the threads costs less than this.
    static constexpr double tolerated_loss = 1e-3;
    // What the team has gained excuses a stall or two, but not a long run of them.
    static constexpr double most_lead = 20e-3;
    // So trying the team again wastes a few per cent at most.
    static constexpr double rest_per_loss = 30;
    static constexpr double longest_rest = 1;

    double lead_ = 0;
    double rest_ = 0;
};

} // namespace afsbp::detail
