// Federates as processes that are killed, stopped and cut off.

#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

#include "base/descriptor.hpp"
#include "federation.hpp"

namespace dsb::rtikit::test {
namespace {

/// A child process that reports in lines.
class Child {
 public:
  /// `body` returns the last line. The exit status is 0 if that is empty.
  explicit Child(const std::function<std::string()>& body) {
    std::array<int, 2> ends{};
    base::checked(pipe(ends.data()), "pipe");
    lines_ = base::Descriptor(ends[0]);
    const base::Descriptor writing(ends[1]);
    pid_ = base::checked(fork(), "fork");
    if (pid_ != 0) return;
    reporting = writing.number();
    const std::string last = body();
    say(last);
    _exit(last.empty() ? 0 : 1);
  }

  ~Child() {
    if (pid_ == 0) return;
    signal(SIGKILL);
    exit_status();
  }

  static void say(const std::string& line) { std::ignore = write(reporting, (line + '\n').data(), line.size() + 1); }

  /// The limit only keeps a hang from holding up the other tests.
  std::string next_line() {
    std::string line;
    pollfd readable{lines_.number(), POLLIN, 0};
    for (char letter = 0; poll(&readable, 1, 120'000) == 1 && read(readable.fd, &letter, 1) == 1; line += letter) {
      if (letter == '\n') return line;
    }
    return "(no line came)";
  }

  int pid() const { return pid_; }
  void signal(int number) const { kill(pid_, number); }

  int exit_status() {
    int status = 0;
    waitpid(std::exchange(pid_, 0), &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

 private:
  static inline int reporting = -1;
  int pid_ = 0;
  base::Descriptor lines_;
};

/// Federate 1 stays in one endless event, and the others wait for it.
void get_stuck(Rti& rti) {
  start_ring(rti, 1ms);
  Child::say("running");
  if (rti.config().rank == 1) std::this_thread::sleep_for(1h);
  next_event(rti, 1s);
}

class Failures : public testing::TestWithParam<TransportKind> {
 protected:
  Failures() { config.transport = GetParam(); }

  void start(const Body& body, const std::function<void(const Wait&)>& on_wait = {}) {
    for (const Config& own : each_rank(config)) {
      federates.push_back(std::make_unique<Child>([&] { return outcome_of(own, body, {on_wait, Child::say}); }));
    }
    for (const auto& federate : federates) ASSERT_EQ(federate->next_line(), "running");
  }

  void expect_the_rest_to_fail(std::size_t victim, const testing::Matcher<std::string>& reason) {
    for (std::size_t rank = 0; rank < federates.size(); ++rank) {
      if (rank == victim) continue;
      EXPECT_THAT(federates[rank]->next_line(), reason);
      EXPECT_EQ(federates[rank]->exit_status(), 1);
    }
  }

  Config config = federation_of(4);
  std::vector<std::unique_ptr<Child>> federates;
};

TEST_P(Failures, AKilledFederateIsNamedEvenByOneInALongEvent) {
  start(get_stuck);
  federates[2]->signal(SIGKILL);
  expect_the_rest_to_fail(2, "federate \"f2\" has died");
}

TEST_P(Failures, AMasterKilledInACollectiveIsNamed) {
  start([](Rti& rti) {
    Child::say("running");
    if (rti.config().rank == 0) std::this_thread::sleep_for(1h);
    rti.broadcast({});
  });
  federates[0]->signal(SIGKILL);
  expect_the_rest_to_fail(0, "federate \"f0\" has died");
}

TEST_P(Failures, AKilledLauncherEndsAll) {
  const Child launcher([] { return std::to_string(pause()); });
  config.launcher_pid = launcher.pid();
  start(get_stuck);
  launcher.signal(SIGKILL);
  expect_the_rest_to_fail(federates.size(), AllOf(HasSubstr("the launcher of"), HasSubstr("has died")));
}

TEST_P(Failures, AStoppedFederateIsWaitedForPastTheNetworkTimeoutAndNamed) {
  config.names.resize(2);
  config.network_timeout = 1s;
  const auto federate = [](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    next_event(rti, 500us);
    Child::say("running");
    if (rti.config().rank == 0) raise(SIGSTOP);
    // Enough to fill the stopped federate's buffers.
    rti.update(link, 2ms, Bytes(20 << 20));
    if (next_event(rti, never) != 2ms || reflect_all(rti) != 1) throw Error("the update was lost");
  };
  start(federate,
        [](const Wait& wait) { Child::say(std::to_string(wait.peer) + "@" + std::to_string(wait.time / 1us)); });
  for (int second = 0; second < 3; ++second) EXPECT_EQ(federates[1]->next_line(), "0@500");
  federates[0]->signal(SIGCONT);
  for (const auto& each : federates) EXPECT_EQ(each->exit_status(), 0);
}

INSTANTIATE_TEST_SUITE_P(Processes, Failures, testing::Values(TransportKind::shm, TransportKind::tcp),
                         [](const auto& each) { return std::string(name_of(each.param)); });

bool set_loopback(bool up) {
  const base::Descriptor handle(socket(AF_INET, SOCK_DGRAM, 0));
  ifreq request{};
  std::string_view("lo").copy(request.ifr_name, 2);
  request.ifr_flags = up ? IFF_UP : 0;
  return ioctl(handle.number(), SIOCSIFFLAGS, &request) == 0;
}

TEST(CutNetwork, IsNoticedAtBothEnds) {
  Child host([]() -> std::string {
    if (unshare(CLONE_NEWNET) != 0 || !set_loopback(true)) return "no namespace";
    Config config = federation_of(2);
    config.transport = TransportKind::tcp;
    config.master = "127.0.0.1:7400";
    config.network_timeout = 1s;
    const auto outcomes = run_threads(each_rank(config), [](Rti& rti) {
      start_ring(rti, 1ms);
      if (rti.config().rank == 1) set_loopback(false);
      next_event(rti, 1s);
    });
    return outcomes[0] + "; " + outcomes[1];
  });
  const std::string line = host.next_line();
  if (line == "no namespace") GTEST_SKIP() << "network namespaces cannot be made here";
  EXPECT_EQ(line,
            "federate \"f0\" lost federate \"f1\": its host has been unreachable for 1 s; "
            "federate \"f1\" lost federate \"f0\": its host has been unreachable for 1 s");
}

}  // namespace
}  // namespace dsb::rtikit::test
