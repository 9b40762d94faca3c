// The limits that a container or a batch system has put on this process, in both versions of
// Linux's control groups.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace afsbp::detail {

// A count in OMP_NUM_THREADS overrides a CPU quota. Job scripts often leave the variable empty, by
// setting it from another that is unset, and OpenMP then ignores it.
inline bool environment_sets_threads() {
    const char* const value = std::getenv("OMP_NUM_THREADS");
    std::istringstream text(value != nullptr ? value : "");
    int count = 0;
    char next = ',';
    text >> count >> next;
    return count > 0 && next == ',';
}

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

    static bool lists(const std::string& names, const std::string& name) {
        return ("," + names + ",").find("," + name + ",") != std::string::npos;
    }

    // The kernel writes a space in a path as \040.
    static std::string unescape(std::string path) {
        for (auto at = path.find('\\'); at != std::string::npos; at = path.find('\\', at + 1)) {
            const std::string digits = path.substr(at + 1, 3);
            int code = 0;
            std::from_chars(digits.data(), digits.data() + digits.size(), code, 8);
            path.replace(at, 4, 1, static_cast<char>(code));
        }
        return path;
    }

    // A directory that shows the groups from `top` down.
    struct Mount {
        std::string top;
        std::string directory;
    };

    // Where the hierarchy of the controllers `names` may be seen. Version 2 has no names.
    [[nodiscard]] std::vector<Mount> mounts(const std::string& names,
                                            const std::string& controller) const {
        // The usual place counts even if no mount is listed for it: a sandbox may emulate it.
        std::vector<Mount> found{{"", "/sys/fs/cgroup/" + names}};
        std::ifstream table(root_ + "/proc/self/mountinfo");
        // ID PARENT DEVICE TOP DIRECTORY OPTIONS [TAG ...] - TYPE SOURCE CONTROLLERS
        for (std::string line, skipped, top, directory, type; std::getline(table, line);) {
            std::istringstream fields(line);
            fields >> skipped >> skipped >> skipped >> top >> directory;
            while (fields >> skipped && skipped != "-") {
            }
            if (fields >> type &&
                (names.empty()
                     ? type == "cgroup2"
                     : type == "cgroup" && lists(line.substr(line.rfind(' ') + 1), controller))) {
                found.push_back({top == "/" ? "" : unescape(top), unescape(directory)});
            }
        }
        return found;
    }

    // A limit may stand on the process's own group, or on any above it.
    template <class Limit>
    double tightest(const std::string& controller, const Limit& limit_of) const {
        double limit = unlimited;
        std::ifstream groups(root_ + "/proc/self/cgroup");
        for (std::string id, names, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, names, ':') &&
                                           std::getline(groups, group);) {
            if (!names.empty() && !lists(names, controller)) {
                continue;
            }
            group += '/';
            for (const Mount& mount : mounts(names, controller)) {
                if (!group.starts_with(mount.top + '/')) {
                    continue;
                }
                for (std::string path = group.substr(mount.top.size()); !path.empty();) {
                    path.erase(path.rfind('/'));
                    limit = std::min(limit, limit_of(root_ + mount.directory + path));
                }
            }
        }
        return limit;
    }

    std::string root_;
};

} // namespace afsbp::detail
