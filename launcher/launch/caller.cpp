#include "launch/caller.hpp"

#include <fcntl.h>
#include <poll.h>

#include <array>
#include <csignal>
#include <thread>

#include "backplane/assignment.hpp"
#include "backplane/caller.hpp"
#include "base/process.hpp"
#include "launch/descriptor.hpp"
#include "schemas/text_file.hpp"

namespace dsb::launcher {
namespace {

namespace caller = backplane::caller;

bool serves_caller = false;

}  // namespace

void serve_caller() {
  serves_caller = true;
  std::thread([] {
    // With no events asked for, only a hang-up ends the wait. A caller that has merely finished sending is none.
    pollfd socket{caller::socket_fd, 0, 0};
    while (::poll(&socket, 1, -1) < 0 && errno == EINTR) continue;
    // Nobody is left who wants to be told why.
    ::dup2(Descriptor(::open("/dev/null", O_WRONLY | O_CLOEXEC)).number(), STDERR_FILENO);
    ::kill(::getpid(), SIGTERM);
  }).detach();
}

bool has_caller() { return serves_caller; }

std::string read_callers_scenario() {
  const Descriptor file(caller::scenario_fd);
  return schemas::read_bytes(shared_path_of(file));
}

void tell_caller_of_error(std::string_view error, bool refused) {
  while (error.ends_with('\n')) error.remove_suffix(1);
  write_all(STDOUT_FILENO, std::string(refused ? caller::refused_mark : caller::failed_mark).append(error));
}

void act_as_stand_in() {
  const std::string path = base::environment_variable(backplane::assignment_variable);
  const int status_fd = backplane::read_assignment(path).status_fd;
  write_all(caller::socket_fd, path + '\n');
  std::array<char, 4096> buffer{};
  for (;;) {
    const ssize_t size = ::read(caller::socket_fd, buffer.data(), buffer.size());
    if (size < 0 && errno == EINTR) continue;
    if (size <= 0 || !write_all(status_fd, {buffer.data(), static_cast<std::size_t>(size)})) ::_exit(0);
  }
}

}  // namespace dsb::launcher
