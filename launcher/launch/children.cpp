#include "launch/children.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>

namespace dsb::launcher {
namespace {

std::vector<char*> c_strings(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

/// The arguments of posix_spawn, which unlike fork costs the same however large the scenario is.
struct Spawn {
  posix_spawn_file_actions_t files{};
  posix_spawnattr_t attributes{};

  Spawn(pid_t group, const sigset_t& blocked) {
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setpgroup(&attributes, group);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    sigset_t defaults;
    sigemptyset(&defaults);
    sigaddset(&defaults, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &defaults);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);
  }
  Spawn(const Spawn&) = delete;
  Spawn& operator=(const Spawn&) = delete;
  ~Spawn() {
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
  }

  pid_t run(const std::string& program, const std::vector<std::string>& arguments, char* const* environment) const {
    pid_t process = 0;
    const int error =
        posix_spawn(&process, program.c_str(), &files, &attributes, c_strings(arguments).data(), environment);
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + program);
    return process;
  }
};

}  // namespace

bool Exit::refused() const { return WIFEXITED(status) && WEXITSTATUS(status) == 2; }

bool Exit::stopped_on_terminal() const {
  return WIFSTOPPED(status) && (WSTOPSIG(status) == SIGTTIN || WSTOPSIG(status) == SIGTTOU);
}

std::string Exit::describe() const {
  if (WIFEXITED(status)) return fmt::format("exited with status {}", WEXITSTATUS(status));
  return fmt::format("was killed by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
}

std::chrono::nanoseconds processor_wait(pid_t process) {
  std::int64_t running_ns = 0;
  std::int64_t waiting_ns = 0;
  std::ifstream(fmt::format("/proc/{}/schedstat", process)) >> running_ns >> waiting_ns;
  return std::chrono::nanoseconds(waiting_ns);
}

Children::Children(bool with_guardian) {
  // Descendants that leave the group and lose their parent then become the launcher's children, and can be found.
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);
  if (!with_guardian) return;
  std::array<int, 2> ends{};
  checked(::pipe2(ends.data(), O_CLOEXEC), "cannot make a pipe");
  const Descriptor guardians_end(ends[0]);
  lifeline_ = Descriptor(ends[1]);
  sigset_t all;
  sigfillset(&all);
  Spawn spawn(0, all);
  posix_spawn_file_actions_adddup2(&spawn.files, guardians_end.number(), STDIN_FILENO);
  group_ = spawn.run("/proc/self/exe", {std::string(guardian_name)}, environ);
}

Children::~Children() {
  signal_all(SIGKILL);
  const std::string listing = fmt::format("/proc/self/task/{}/children", ::getpid());
  for (bool found = true; found;) {
    std::vector<pid_t> remaining;
    std::ifstream file(listing);
    for (pid_t process = 0; file >> process;) remaining.push_back(process);
    for (const pid_t process : remaining) ::kill(process, SIGKILL);
    for (const pid_t process : remaining) ::waitpid(process, nullptr, 0);
    found = !remaining.empty();
  }
  // Some kernels do not list a process's children.
  while (group_ != 0 && ::waitpid(-group_, nullptr, 0) > 0) continue;
}

pid_t Children::start(const Command& command) {
  sigset_t none;
  sigemptyset(&none);
  Spawn spawn(group_, none);
  posix_spawn_file_actions_addopen(&spawn.files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  // Duplicating a descriptor onto itself clears its close-on-exec flag.
  if (command.inherited >= 0) posix_spawn_file_actions_adddup2(&spawn.files, command.inherited, command.inherited);
  if (!command.folder.empty()) posix_spawn_file_actions_addchdir_np(&spawn.files, command.folder.c_str());
  std::vector<std::string> environment;
  environment.reserve(command.environment.size());
  for (const auto& [name, value] : command.environment) environment.push_back(fmt::format("{}={}", name, value));
  const pid_t process = spawn.run(command.arguments.front(), command.arguments, c_strings(environment).data());
  if (group_ == 0) group_ = process;
  return process;
}

std::optional<Exit> Children::reap() {
  Exit exit;
  while ((exit.process = ::waitpid(-1, &exit.status, WNOHANG | WUNTRACED)) > 0) {
    if (!WIFSTOPPED(exit.status) || exit.stopped_on_terminal()) return exit;
  }
  return std::nullopt;
}

void Children::signal_all(int signal) const {
  if (group_ != 0) ::kill(-group_, signal);
}

void act_as_guardian() {
  ::prctl(PR_SET_NAME, std::string(guardian_name).c_str());
  char unused = 0;
  while (::read(STDIN_FILENO, &unused, 1) < 0 && errno == EINTR) continue;
  // Federates notice by themselves that the launcher is gone. Let them say so first.
  std::this_thread::sleep_for(std::chrono::milliseconds(700));
  if (::getpgrp() == ::getpid()) ::kill(0, SIGKILL);
  ::_exit(1);
}

}  // namespace dsb::launcher
