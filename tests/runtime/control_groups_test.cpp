#include "runtime/control_groups.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

namespace afsbp::test {
namespace {

class Limits : public testing::Test {
protected:
    void TearDown() override { std::filesystem::remove_all(root_); }

    void write(const std::string& name, const std::string& text) const {
        std::filesystem::create_directories((root_ / name).parent_path());
        std::ofstream(root_ / name) << text << '\n';
    }

    [[nodiscard]] detail::ControlGroups groups() const { return detail::ControlGroups(root_); }

private:
    std::filesystem::path root_ =
        std::filesystem::temp_directory_path() / ("afsbp-groups-" + std::to_string(getpid()));
};

TEST_F(Limits, AreTheTightestOnTheWayToTheRoot) {
    write("proc/self/cgroup", "0::/batch/job:7/step");
    write("sys/fs/cgroup/batch/cpu.max", "800000 100000");
    write("sys/fs/cgroup/batch/job:7/cpu.max", "125000 50000");
    write("sys/fs/cgroup/batch/job:7/step/cpu.max", "max 100000");
    write("sys/fs/cgroup/batch/job:7/step/memory.max", "max");
    write("sys/fs/cgroup/memory.max", "1073741824");
    EXPECT_EQ(groups().cpus(), 2.5);
    EXPECT_EQ(groups().memory_bytes(), 0x1p30);
}

TEST_F(Limits, OfTheFirstVersionCountThoughAContainerSeesOnlyItsOwnGroup) {
    write("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n3:memory:/docker/abc");
    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000");
    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096");
    EXPECT_EQ(groups().cpus(), 0.5);
    EXPECT_EQ(groups().memory_bytes(), 4096);
    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1");
    EXPECT_EQ(groups().cpus(), detail::ControlGroups::unlimited);
}

TEST_F(Limits, AreFoundWhereTheMountNamesItsControllersInAnotherOrder) {
    write("proc/self/cgroup", "4:cpuacct,cpu:/job\n3:cpuset:/job");
    write("proc/self/mountinfo",
          "30 25 0:26 / /sys/fs/cgroup/cpuset rw shared:9 - cgroup cgroup rw,cpuset\n"
          "31 25 0:27 / /sys/fs/cgroup/cpu,cpuacct rw shared:10 - cgroup cgroup rw,cpuacct,cpu");
    write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "300000");
    write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000");
    EXPECT_EQ(groups().cpus(), 3);
}

TEST_F(Limits, AreFoundUnderAnyMountPoint) {
    write("proc/self/cgroup", "0::/job");
    write("proc/self/mountinfo", "29 1 8:1 / /data rw - ext4 /dev/sda1 rw\n"
                                 "30 1 0:26 / /run/control\\040groups rw - cgroup2 none rw");
    write("data/job/memory.max", "1");
    write("run/control groups/job/memory.max", "4096");
    EXPECT_EQ(groups().memory_bytes(), 4096);
}

TEST_F(Limits, AreFoundBelowTheGroupThatIsMountedAndNotInAnother) {
    write("proc/self/cgroup", "3:memory:/docker/abc/job");
    write("proc/self/mountinfo",
          "30 25 0:26 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
          "31 25 0:26 /docker/ab /other ro - cgroup cgroup rw,memory");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "8192");
    write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "4096");
    write("other/memory.limit_in_bytes", "1");
    EXPECT_EQ(groups().memory_bytes(), 4096);
}

TEST_F(Limits, AreNoneWithoutControlGroups) {
    EXPECT_EQ(groups().cpus(), detail::ControlGroups::unlimited);
    EXPECT_EQ(groups().memory_bytes(), detail::ControlGroups::unlimited);
}

} // namespace
} // namespace afsbp::test
