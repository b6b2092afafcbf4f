#include "sweep/worker.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <fstream>

#include "console/messages.hpp"
#include "launch/mpi_job.hpp"
#include "launch/supervisor.hpp"
#include "sweep/run_folder.hpp"

namespace dsb::launcher {
namespace {

void redirect(int stream, const std::filesystem::path& path) {
  const std::string what = "cannot write " + path.string();
  const Descriptor file(checked(::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666), what.c_str()));
  ::dup2(file.number(), stream);
}

/// Else a run would report an earlier one's.
void forget_peak_memory() { std::ofstream("/proc/self/clear_refs") << 5; }

/// It never returns, since the stack's destructors are the sweep's.
[[noreturn]] void serve(const Descriptor& socket, pid_t sweep, const Worker::Options& options_of) {
  try {
    redirect(STDOUT_FILENO, "/dev/null");
    forget_mpi_place();
    redirect(STDERR_FILENO, "/dev/null");
    for (std::size_t run = 0; ::recv(socket.number(), &run, sizeof run, 0) == sizeof run;) {
      const RunOptions options = options_of(run);
      redirect(STDERR_FILENO, std::filesystem::path(options.out) / RunFolder::log_name);
      forget_peak_memory();
      run_command(options);
      redirect(STDERR_FILENO, "/dev/null");
      if (!write_all(socket.number(), "!")) break;
      ::kill(sweep, SIGCHLD);
    }
  } catch (const std::bad_alloc&) {
    tell("error", "out of memory; lower --jobs");
  } catch (const std::exception& error) {
    tell("error", error.what());
  }
  ::_exit(1);
}

}  // namespace

Worker::Worker(const Options& options_of) {
  std::array<int, 2> ends{};
  checked(::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()), "cannot make a socket");
  socket_ = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  show_bar("");  // Else the worker would wipe it, in a log.
  // No signal may reach the worker while it has the sweep's handlers.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t sweep = ::getpid();
  process_ = ::fork();
  if (process_ == 0) {
    std::signal(SIGCHLD, SIG_DFL);
    stop_on_signals();
    sigemptyset(&before);
  }
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (checked(process_, "cannot start a run; lower --jobs") != 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (::getppid() != sweep) ::_exit(1);
  serve(theirs, sweep, options_of);
}

Worker::~Worker() {
  if (exit_) return;
  ::shutdown(socket_.number(), SHUT_RDWR);
  stop();
  while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) continue;
}

// If it has died, `exit` will say so.
void Worker::start(std::size_t run) { ::send(socket_.number(), &run, sizeof run, MSG_NOSIGNAL); }

bool Worker::has_finished() {
  char reply = 0;
  return ::recv(socket_.number(), &reply, 1, MSG_DONTWAIT) == 1;
}

std::optional<Exit> Worker::exit() {
  if (int status = 0; !exit_ && ::waitpid(process_, &status, WNOHANG) != 0) exit_ = Exit{process_, status};
  return exit_;
}

void Worker::stop() const {
  if (exit_) return;
  ::kill(process_, SIGTERM);
  ::kill(process_, SIGCONT);
}

}  // namespace dsb::launcher
