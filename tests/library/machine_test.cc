#include "machine/communicator.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>
#include <micromacro/base/expression.h>

#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <thread>

namespace MicroMacro::internal {

namespace {

/// The kernel's files as a batch system would leave them.
class FakeRoot {
public:
  FakeRoot(const std::vector<std::pair<std::string, std::string>> &files)
  {
    for (const auto &[name, text] : files) {
      std::filesystem::create_directories((path / name).parent_path());
      std::ofstream(path / name) << text;
    }
  }
  FakeRoot(const FakeRoot &) = delete;
  FakeRoot &operator=(const FakeRoot &) = delete;
  ~FakeRoot() { std::filesystem::remove_all(path); }

  const std::filesystem::path path =
      testing::TempDir() + "micromacro-root-" + std::to_string(getpid());
};

TEST(Machine, NestedControlGroupsOfVersionOneLimitMemoryAndCores)
{
  const FakeRoot root(
      {{"proc/meminfo", "MemAvailable: 8000000 kB\n"},
       {"proc/self/cgroup", "5:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7\n0::/\n"},
       {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "2000000000\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/memory.stat", "rss 1\ntotal_rss 500000000\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", "3000000000\n"},
       {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
       {"sys/fs/cgroup/cpu/slurm/cpu.cfs_quota_us", "150000\n"},
       {"sys/fs/cgroup/cpu/slurm/cpu.cfs_period_us", "50000\n"}});
  EXPECT_EQ(shared_memory_left(root.path), 1.5e9);
  EXPECT_EQ(core_quota(root.path), 3);
}

TEST(Machine, ControlGroupsOfVersionTwoLimitMemoryAndCores)
{
  const FakeRoot root({{"proc/self/cgroup", "0::/a/b\n"},
                       {"sys/fs/cgroup/a/memory.max", "1000\n"},
                       {"sys/fs/cgroup/a/b/memory.max", "max\n"},
                       {"sys/fs/cgroup/a/b/cpu.max", "50000 100000\n"}});
  EXPECT_EQ(shared_memory_left(root.path), 1000);
  EXPECT_EQ(core_quota(root.path), 0.5);
}

TEST(Machine, AFailedAllocationWhileRanksTalkThrowsOnAll)
{
  const Communicator communicator(MPI_COMM_WORLD);
  const auto fail_on_last = [&]() -> std::string {
    return communicator.rank() + 1 == communicator.size() ? throw std::bad_alloc() : "a";
  };
  if (communicator.size() == 1)
    GTEST_SKIP() << "it takes two ranks";
  EXPECT_ANY_THROW(communicator.collect(fail_on_last, [](std::string_view) {}));
  EXPECT_ANY_THROW(
      communicator.collect([] { return "a"; }, [](std::string_view) { throw std::bad_alloc(); }));
  EXPECT_EQ(communicator.maximum(communicator.rank()), communicator.size() - 1);
}

TEST(Machine, ParsingLeavesTheHostsErrorStreamAlone)
{
  const auto *const buffer = std::cerr.rdbuf();
  std::atomic<bool> is_done = false;
  std::thread parser([&] {
    for (int k = 0; k < 2000; ++k)
      EXPECT_THROW(Expression("key", "1 +", {}), InputError);
    is_done = true;
  });
  bool was_swapped = false;
  while (!is_done)
    was_swapped = was_swapped || std::cerr.rdbuf() != buffer;
  parser.join();
  EXPECT_FALSE(was_swapped);
}

} // namespace

} // namespace MicroMacro::internal
