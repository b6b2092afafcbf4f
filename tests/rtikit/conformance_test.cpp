// One suite for every transport. Each case has three federates that check for themselves what they got, so that the
// same cases run on the fake, on threads, and as the ranks of an MPI job.

#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "federation.hpp"
#include "random_model.hpp"
#include "transport/mpi/pmi.hpp"

namespace dsb::rtikit::test {
namespace {

bool under_mpich() { return std::getenv("PMI_RANK") != nullptr; }
const char* mpi_rank() { return std::getenv(under_mpich() ? "PMI_RANK" : "OMPI_COMM_WORLD_RANK"); }

template <typename Function>
Function* from_libmpi(const char* name) {
  const char* file = under_mpich() ? "libmpich.so.12" : "libmpi.so.40";
  return reinterpret_cast<Function*>(dlsym(dlopen(file, RTLD_NOW | RTLD_GLOBAL), name));
}

class Conformance : public testing::TestWithParam<std::string> {
 public:
  // MPI starts only once in a process, so here it outlives each Rti.
  static void SetUpTestSuite() {
    if (mpi_rank() != nullptr) from_libmpi<int(int*, char***)>("MPI_Init")(nullptr, nullptr);
  }
  static void TearDownTestSuite() {
    if (mpi_rank() != nullptr) from_libmpi<int()>("MPI_Finalize")();
  }

 protected:
  static std::vector<std::string> outcomes(Config config, const Body& body) {
    if (GetParam() == "fake") return {fake_outcome(config, body, 3)};
    config.transport = *dsb::base::transport_named(GetParam());
    if (config.transport != TransportKind::mpi) return run_threads(each_rank(config), body);
    config.rank = std::stoi(mpi_rank());
    return {outcome_of(config, body)};
  }

  static void run(const Config& config, const Body& body) { EXPECT_THAT(outcomes(config, body), Each("")); }

  static void run_each_algorithm(Time stop, const Body& body) {
    for (const SyncKind sync : live_algorithms) run(federation_of(3, sync, stop), body);
  }
};

TEST_P(Conformance, RandomModelsGiveTheSequentialAnswerDespiteRandomSleeps) {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    const RandomModel model(3, seed, false);
    Config config = federation_of(3, live_algorithms.at(seed % 3), model.stop());
    config.jitter = seed % 2 == 0 ? 0us : 500us;
    run(config, [&](Rti& rti) { EXPECT_TRUE(model.run(rti) == model.run_sequentially()[rti.config().rank]) << seed; });
  }
}

TEST_P(Conformance, MessagesOfEverySizeArriveIntact) {
  const std::vector<std::size_t> sizes{0, 2'001, 9'000, 65'536, 16 << 20, 1};
  run(federation_of(3), [&](Rti& rti) {
    // All send at once, and more than any buffer holds.
    const Publication link = start_ring(rti, 1us);
    for (const std::size_t size : sizes) rti.update(link, 1us, pattern(size, rti.config().rank));
    ASSERT_EQ(next_event(rti, never), 1us);
    for (const std::size_t size : sizes) {
      const Reflection* arrival = rti.reflect();
      ASSERT_NE(arrival, nullptr);
      EXPECT_TRUE(Bytes(arrival->bytes.begin(), arrival->bytes.end()) == pattern(size, (rti.config().rank + 2) % 3));
    }
    EXPECT_EQ(rti.reflect(), nullptr);
  });
}

TEST_P(Conformance, AFloodOutOfTimeOrderIsReflectedInOrder) {
  constexpr std::uint32_t count = 50'000;
  const auto time_of = [](std::uint32_t number) { return 1ms + Time{number * 7919 % 1000}; };
  run(federation_of(3), [&](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    for (std::uint32_t number = 0; number < count; ++number) {
      std::memcpy(rti.reserve(link, time_of(number), 200).data(), &number, sizeof number);
      rti.commit(70);
    }
    std::pair<Time, std::uint32_t> last{};
    std::uint32_t in_order = 0;
    while (rti.next_window(never)) {
      while (const Reflection* arrival = rti.reflect()) {
        std::pair<Time, std::uint32_t> next{arrival->time, 0};
        std::memcpy(&next.second, arrival->bytes.data(), sizeof next.second);
        in_order += last < next && next.first == time_of(next.second) && arrival->bytes.size() == 70;
        last = next;
      }
    }
    EXPECT_EQ(in_order, count);
  });
}

TEST_P(Conformance, CollectivesCarryBlobsBeforeAndAfterTheRun) {
  const std::vector<std::size_t> sizes{5, GetParam() == "shm" ? 100'000'000U : 3'000'000U, 0};
  run(federation_of(3), [&](Rti& rti) {
    const Rank rank = rti.config().rank;
    EXPECT_TRUE(rti.broadcast(pattern(200'000, rank)) == pattern(200'000, 0));
    rti.start();
    rti.finish();
    const std::vector<Bytes> blobs = rti.gather(pattern(sizes[rank]));
    ASSERT_EQ(blobs.size(), rank == 0 ? 3U : 0U);
    for (Rank from = 0; from < blobs.size(); ++from) {
      ASSERT_EQ(blobs[from].size(), sizes[from]);
      if (sizes[from] == 0) continue;
      EXPECT_EQ(std::memcmp(blobs[from].data(), pattern(sizes[from]).data(), sizes[from]), 0);
    }
  });
}

TEST_P(Conformance, AllRequestNeverWithAMessageInFlight) {
  run_each_algorithm(never, [](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    if (rti.config().rank == 0) rti.update(link, 1ms, {});
    std::vector<Time> seen;
    while (next_event(rti, never) != never) {
      seen.push_back(rti.reflect()->time);
      if (rti.now() < 6ms) rti.update(link, rti.now() + 1ms, {});
    }
    const Time first = rti.config().rank == 0 ? 3ms : rti.config().rank * 1ms;
    EXPECT_THAT(seen, testing::ElementsAre(first, first + 3ms));
  });
}

TEST_P(Conformance, OneOnlyReceivesAndOneFinishesEarlyWhileStillSentTo) {
  run_each_algorithm(never, [](Rti& rti) {
    const Rank rank = rti.config().rank;
    rank == 1 ? void(rti.publish(LinkId{7}, 1ms)) : void(rti.subscribe(LinkId{7}));
    rti.start();
    for (Time time = 0ms; rank == 1 && time < 100ms; time += 1ms) {
      rti.update(Publication{0}, next_event(rti, time) + 1ms, {});
    }
    // The master is the one that gives up, after ten.
    while (rank != 1 && (rank != 0 || rti.now() < 10ms) && next_event(rti, never) != never) reflect_all(rti);
    rti.finish();
    EXPECT_EQ(rti.statistics().messages_sent, (std::array{0U, 200U, 0U}[rank]));
    EXPECT_EQ(rti.statistics().messages_reflected, (std::array{10U, 0U, 100U}[rank]));
    EXPECT_EQ(rti.statistics().undelivered, (std::array{90U, 0U, 0U}[rank]));
  });
}

TEST_P(Conformance, StopFallsInsideAWindow) {
  run_each_algorithm(1003us, [](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    for (Time time = 1000us; time < 1010us; time += 1us) rti.update(link, time, {});
    while (const auto window = rti.next_window(never)) {
      EXPECT_LE(window->end, 1003us);
      reflect_all(rti);
    }
    rti.finish();
    EXPECT_EQ(rti.statistics().messages_reflected, 3U);
    EXPECT_EQ(rti.statistics().undelivered, 7U);
  });
}

TEST_P(Conformance, TimesNearTheLimitSaturate) {
  for (const SyncKind sync : {SyncKind::automatic, SyncKind::butterfly}) {
    run(federation_of(3, sync), [](Rti& rti) {
      const Publication link = start_ring(rti, 10ns);
      ASSERT_EQ(next_event(rti, never - 11ns), never - 11ns);
      rti.update(link, never - 1ns, {});
      ASSERT_EQ(next_event(rti, never), never - 1ns);
      EXPECT_EQ(reflect_all(rti), 1U);
      rti.update(link, after(rti.now(), 10ns), {});
      EXPECT_EQ(next_event(rti, never), never);
      EXPECT_EQ(rti.statistics().undelivered, 1U);
    });
  }
}

TEST_P(Conformance, AnAbortReachesEveryoneWithItsReason) {
  const auto federate = [](Rti& rti) {
    start_ring(rti, 1ms);
    if (rti.config().rank == 2) rti.abort("f2 has had enough");
    next_event(rti, 1s);
  };
  if (GetParam() == "mpi") GTEST_SKIP() << "a failed run ends the whole MPI job, so the launcher's tests cover it";
  EXPECT_THAT(outcomes(federation_of(3), federate), Each("f2 has had enough"));
}

INSTANTIATE_TEST_SUITE_P(Transports, Conformance,
                         testing::ValuesIn(mpi_rank() != nullptr ? std::vector<std::string>{"mpi"}
                                                                 : std::vector<std::string>{"fake", "shm", "tcp"}),
                         [](const auto& each) { return each.param; });

TEST(MpiJob, PassesTheConformanceSuite) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  setenv("DSB_TEST_PROGRAM", std::filesystem::read_symlink("/proc/self/exe").c_str(), 1);
  // Open MPI leaks, and the ranks must not all write this run's report.
  EXPECT_EQ(std::system("env -u GTEST_OUTPUT ASAN_OPTIONS=detect_leaks=0 OMPI_MCA_oob_tcp_if_include=lo mpirun "
                        "--allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 --timeout 200 -n 3 "
                        "\"$DSB_TEST_PROGRAM\" --gtest_filter='Transports/*' --gtest_brief=1"),
            0);
}

TEST(MpiJob, OnlyAnMpichThatCanHangIsLeftWithoutFinalising) {
  const auto version = [](const std::string& number, const std::string& rest) {
    return "MPICH Version:\t" + number + "\nMPICH Device:\t" + rest;
  };
  EXPECT_FALSE(must_leave_by_pmi(version("4.0.2", "ch4:ucx")));
  setenv("PMI_FD", "9", 1);
  EXPECT_TRUE(must_leave_by_pmi(version("4.0.2", "ch4:ucx")));
  EXPECT_FALSE(must_leave_by_pmi(version("4.2.1", "ch4:ucx")));
  EXPECT_FALSE(must_leave_by_pmi(version("4.0.2", "ch4:ofi")));
  EXPECT_FALSE(must_leave_by_pmi(version("4.0.2", "ch4:ucx\nMPICH configure:\t--with-pmi=pmi2")));
  EXPECT_FALSE(must_leave_by_pmi("Open MPI v4.1.4"));
  unsetenv("PMI_FD");
}

}  // namespace
}  // namespace dsb::rtikit::test
