// The limits that a container or a batch system has put on this process, in both versions of
// Linux's control groups.
#pragma once

#include <algorithm>
#include <fstream>
#include <limits>
#include <locale>
#include <string>

namespace afsbp::detail {

class ControlGroups {
public:
    static constexpr double unlimited = std::numeric_limits<double>::infinity();

    // /proc and /sys lie under `root`.
    explicit ControlGroups(std::string root = "") : root_(std::move(root)) {}

    [[nodiscard]] double cpus() const {
        return tightest("cpu", [](const std::string& group) {
            return std::min(
                ratio(number(group + "/cpu.max", 0), number(group + "/cpu.max", 1)),
                ratio(number(group + "/cpu.cfs_quota_us"), number(group + "/cpu.cfs_period_us")));
        });
    }

    [[nodiscard]] double memory_bytes() const {
        return tightest("memory", [](const std::string& group) {
            return std::min(number(group + "/memory.max"),
                            number(group + "/memory.limit_in_bytes"));
        });
    }

private:
    // "max", -1 and a missing file all mean no limit.
    static double number(const std::string& path, int skipped = 0) {
        std::ifstream file(path);
        file.imbue(std::locale::classic());
        double value = 0;
        for (int n = 0; n <= skipped; ++n) {
            file >> value;
        }
        return file && value > 0 ? value : unlimited;
    }

    static double ratio(double quota, double period) {
        return period < unlimited ? quota / period : unlimited;
    }

    // A limit may stand on the process's own group, or on any above it.
    template <class Limit>
    double tightest(const std::string& controller, const Limit& limit_of) const {
        double limit = unlimited;
        std::ifstream groups(root_ + "/proc/self/cgroup");
        for (std::string id, names, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, names, ':') &&
                                          std::getline(groups, path);) {
            if (!names.empty() &&
                ("," + names + ",").find("," + controller + ",") == std::string::npos) {
                continue;
            }
            const std::string mount = root_ + "/sys/fs/cgroup/" + names;
            for (path += '/'; path.find('/') != std::string::npos;) {
                path.erase(path.rfind('/'));
                limit = std::min(limit, limit_of(mount + path));
            }
        }
        return limit;
    }

    std::string root_;
};

} // namespace afsbp::detail
