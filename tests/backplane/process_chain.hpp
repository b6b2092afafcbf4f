#pragma once

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <functional>
#include <string>
#include <vector>

#include "backplane/assignment.hpp"
#include "backplane/run_setup.hpp"
#include "backplane/status.hpp"

namespace dsb::backplane {

/// How one federate's process ended.
struct Ending {
  int exit_status = -1;
  std::string failure;
  std::vector<Report> reports;
};

inline constexpr base::Time chain_delay = std::chrono::milliseconds(1);

/// Federates "a", "b", ... in a row, with a node each. A federate's links lead left, and then right.
inline Assignment chain_assignment(base::Rank rank, std::size_t count, const std::string& token, base::Time stop) {
  Assignment assignment;
  assignment.config.names.clear();
  for (std::size_t each = 0; each < count; ++each) assignment.config.names.emplace_back(1, 'a' + each);
  assignment.config.rank = rank;
  assignment.config.token = token;
  assignment.config.stop = stop;
  assignment.config.launcher_pid = getpid();
  assignment.nodes.push_back({"n" + std::to_string(rank), rank, 100 + rank, {}});
  const auto add_link = [&](std::uint32_t channel, base::Rank peer) {
    assignment.links.push_back({channel, 0, none, peer, assignment.nodes[0].name, "n" + std::to_string(peer),
                                100 + peer, 10, 1'000'000, chain_delay, 0});
  };
  if (rank > 0) add_link(2 * rank - 1, rank - 1);
  if (rank + 1 < count) add_link(2 * rank, rank + 1);
  return assignment;
}

/// Runs each program as a process, as a launcher would. One whose expectations fail exits with status 99.
inline std::vector<Ending> run_chain(const std::vector<std::function<int()>>& programs, base::Time stop = base::never) {
  const std::string token = make_token();
  std::vector<std::pair<pid_t, int>> children;
  std::fflush(stdout);
  for (const auto& program : programs) {
    int sockets[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, sockets);
    Assignment assignment = chain_assignment(children.size(), programs.size(), token, stop);
    assignment.status_fd = sockets[1];
    children.emplace_back(fork(), sockets[0]);
    if (children.back().first == 0) {
      const bool failed_before = testing::Test::HasFailure();
      const int file = memfd_create("assignment", 0);
      dprintf(file, "%s", encode_assignment(assignment).c_str());
      setenv(assignment_variable, ("/proc/self/fd/" + std::to_string(file)).c_str(), 1);
      const int exit_status = program();
      std::fflush(stdout);
      _exit(testing::Test::HasFailure() && !failed_before ? 99 : exit_status);
    }
    close(sockets[1]);
  }
  std::vector<Ending> endings;
  for (const auto& [pid, socket] : children) {
    StatusDecoder decoder;
    char bytes[4096];
    for (ssize_t size = 0; (size = read(socket, bytes, sizeof bytes)) > 0;) decoder.feed(bytes, size);
    close(socket);
    int status = 0;
    waitpid(pid, &status, 0);
    Ending& ending = endings.emplace_back();
    if (WIFEXITED(status)) ending.exit_status = WEXITSTATUS(status);
    while (const auto next = decoder.next()) {
      if (const auto* failure = std::get_if<Failure>(&*next)) ending.failure = failure->text;
      if (const auto* report = std::get_if<Report>(&*next)) ending.reports.push_back(*report);
    }
  }
  return endings;
}

}  // namespace dsb::backplane
