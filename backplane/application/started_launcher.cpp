#include "application/started_launcher.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <filesystem>

#include "backplane/caller.hpp"
#include "base/installation.hpp"
#include "schemas/input_error.hpp"

namespace dsb::backplane {
namespace {

using base::checked;
using base::Descriptor;

constexpr int interruption_poll_ms = 250;

/// The one that was built or installed with this library. Any other might not understand it.
std::string launcher_program() {
  namespace fs = std::filesystem;
  Dl_info library{};
  ::dladdr(reinterpret_cast<void*>(&launcher_program), &library);
  const fs::path folder = fs::canonical(library.dli_fname).parent_path();
  const base::InstalledFolders folders = base::installed_folders();
  const fs::path installed = folder / fs::path(folders.programs).lexically_relative(folders.libraries) / "dsb";
  const fs::path program =
      folder.filename() == "backplane" ? folder.parent_path() / "dsb" : installed.lexically_normal();
  if (::access(program.c_str(), X_OK) == 0) return program;
  throw schemas::InputError(
      fmt::format("cannot start a run: there is no {}; build or install dsb again", program.string()));
}

/// Clear of the numbers that the launcher's descriptors are given, so that none overwrites another.
Descriptor raised(const Descriptor& descriptor) {
  constexpr int first_free = 10;
  return Descriptor(checked(::fcntl(descriptor.number(), F_DUPFD_CLOEXEC, first_free), "cannot start a run"));
}

Descriptor file_holding(std::string_view text) {
  const Descriptor file(checked(::memfd_create("dsb-scenario", MFD_CLOEXEC), "cannot make a file in memory"));
  while (!text.empty()) {
    text.remove_prefix(checked(::write(file.number(), text.data(), text.size()), "cannot hand over the scenario"));
  }
  return raised(file);
}

/// In a process group of its own, so that Ctrl-C reaches the caller alone, which may be at a debugger's prompt.
pid_t spawn_launcher(std::vector<std::string> arguments, const Descriptor& output, const Descriptor& socket,
                     const Descriptor& scenario) {
  const std::string program = launcher_program();
  std::vector<char*> words(arguments.size() + 1);
  for (std::size_t index = 0; index < arguments.size(); ++index) words[index] = arguments[index].data();

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, output.number(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, socket.number(), caller::socket_fd);
  posix_spawn_file_actions_adddup2(&files, scenario.number(), caller::scenario_fd);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  pid_t process = 0;
  const int error = posix_spawn(&process, program.c_str(), &files, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + program);
  return process;
}

/// Appends what has come. False at the end.
bool read_more(const Descriptor& source, std::string& text) {
  std::array<char, 4096> buffer{};
  const ssize_t size = ::read(source.number(), buffer.data(), buffer.size());
  if (size > 0) text.append(buffer.data(), static_cast<std::size_t>(size));
  return size > 0 || (size < 0 && errno == EINTR);
}

}  // namespace

StartedLauncher::StartedLauncher(const std::string& scenario, std::vector<std::string> options,
                                 std::function<bool()> is_interrupted)
    : is_interrupted_(std::move(is_interrupted)) {
  const std::size_t first = scenario.find_first_not_of(" \t\r\n");
  const bool is_text = first != std::string::npos && scenario[first] == '{';
  options.insert(options.begin(), {std::string(caller::launcher_name), "run", "--json"});
  if (is_text) options.emplace_back(caller::text_option);
  options.push_back(is_text ? "scenario" : scenario.starts_with('-') ? "./" + scenario : scenario);

  std::array<int, 2> ends{};
  checked(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), "cannot make a socket");
  socket_ = Descriptor(ends[0]);
  const Descriptor their_socket(ends[1]);
  checked(::pipe2(ends.data(), O_CLOEXEC), "cannot make a pipe");
  output_ = Descriptor(ends[0]);
  const Descriptor their_output(ends[1]);
  process_ = spawn_launcher(std::move(options), raised(their_output), raised(their_socket),
                            file_holding(is_text ? scenario : ""));
}

StartedLauncher::~StartedLauncher() {
  if (process_ == 0) return;
  // Closing these is what ends it, also if this process is killed. A forked copy of them must not keep it alive.
  ::shutdown(socket_.number(), SHUT_RDWR);
  output_ = {};
  reap();
}

void StartedLauncher::reap() {
  while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) continue;
  process_ = 0;
}

bool StartedLauncher::await_readable(int descriptor) {
  std::array<pollfd, 2> watched{{{descriptor, POLLIN, 0}, {output_.number(), POLLIN, 0}}};
  while (!interrupted_ && ::poll(watched.data(), watched.size(), interruption_poll_ms) <= 0) {
    interrupted_ = is_interrupted_();
  }
  return !interrupted_ && watched[0].revents != 0;
}

std::optional<std::string> StartedLauncher::await_assignment() {
  std::string line;
  while (!line.ends_with('\n')) {
    if (!await_readable(socket_.number()) || !read_more(socket_, line)) return std::nullopt;
  }
  line.pop_back();
  return line;
}

StartedLauncher::Outcome StartedLauncher::await_outcome() {
  ::shutdown(socket_.number(), SHUT_WR);
  std::string text;
  while (await_readable(output_.number()) && read_more(output_, text)) continue;
  if (interrupted_) return {DSB_FAILED, "the run was interrupted"};
  reap();
  if (text.starts_with(caller::refused_mark)) return {DSB_REFUSED, text.substr(caller::refused_mark.size())};
  if (text.starts_with(caller::failed_mark)) return {DSB_FAILED, text.substr(caller::failed_mark.size())};
  if (text.starts_with('{') && text.ends_with("}\n")) return {DSB_OK, text};
  return {DSB_FAILED, "the launcher ended without results" + (text.empty() ? "" : ":\n" + text)};
}

}  // namespace dsb::backplane
