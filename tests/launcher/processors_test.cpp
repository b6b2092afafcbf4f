#include "base/processors.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "support/files.hpp"

namespace dsb::base {
namespace {

using CgroupFiles = std::map<std::string, std::string>;

constexpr const char* unified_mount =
    "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

/// `files` are under /sys/fs/cgroup. Their forms are those of the kernel's cgroup-v2.rst and sched-bwc.rst.
double quota_with(const std::string& mounts, const std::string& groups, const CgroupFiles& files) {
  const ScratchFolder folder;
  const std::filesystem::path root = std::filesystem::path(folder.write("unused", "")).parent_path();
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    folder.write(name, text);
  };
  write("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + mounts);
  write("proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write("sys/fs/cgroup/" + name, text);
  return processor_quota(root);
}

TEST(ProcessorQuota, InAContainerWithVersion2) {
  EXPECT_EQ(quota_with(unified_mount, "0::/\n", {{"cpu.max", "150000 100000\n"}}), 1.5);
  EXPECT_TRUE(std::isinf(quota_with(unified_mount, "0::/\n", {{"cpu.max", "max 100000\n"}})));
}

TEST(ProcessorQuota, IsTheTightestOfTheAncestors) {
  const CgroupFiles files{{"a/cpu.max", "400000 100000\n"},
                          {"a/b/cpu.max", "100000 50000\n"},
                          {"a/b/c:d/cpu.max", "max 100000\n"},
                          {"a/other/cpu.max", "1000 100000\n"}};
  EXPECT_EQ(quota_with(unified_mount, "0::/a/b/c:d\n", files), 2);
}

TEST(ProcessorQuota, InAContainerWithVersion1) {
  const std::string mounts =
      "31 30 0:27 /docker/my\\040job /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
      "32 30 0:28 /docker/my\\040job /sys/fs/cgroup/cpu,cpuacct ro master:9 - cgroup cgroup rw,cpu,cpuacct\n";
  const std::string groups = "5:cpuset:/elsewhere\n4:cpu,cpuacct:/docker/my job\n0::/\n";
  const auto files = [](const char* quota) {
    return CgroupFiles{{"cpu,cpuacct/cpu.cfs_quota_us", quota}, {"cpu,cpuacct/cpu.cfs_period_us", "100000\n"}};
  };
  EXPECT_EQ(quota_with(mounts, groups, files("50000\n")), 0.5);
  EXPECT_TRUE(std::isinf(quota_with(mounts, groups, files("-1\n"))));
  EXPECT_TRUE(std::isinf(quota_with(mounts, "4:cpu,cpuacct:/docker/my job 2\n", files("50000\n"))));
}

TEST(ProcessorQuota, IsNoneWhereItCannotBeRead) {
  EXPECT_TRUE(std::isinf(quota_with("", "", {})));
  EXPECT_TRUE(std::isinf(quota_with(unified_mount, "0::/../outside\n", {{"cpu.max", "1000 100000\n"}})));
  for (const char* text : {"", "100000", "100000 0", "what"}) {
    EXPECT_TRUE(std::isinf(quota_with(unified_mount, "0::/\n", {{"cpu.max", text}}))) << text;
  }
}

}  // namespace
}  // namespace dsb::base
