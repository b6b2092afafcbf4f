#include "transport/alarm.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>

#include <array>
#include <csignal>
#include <cstdio>

#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

constexpr int grace_ms = 500;
constexpr int launcher_poll_ms = 200;

}  // namespace

std::thread start_background_thread(std::function<void()> body) {
  struct SignalsBlocked {
    sigset_t before{};
    SignalsBlocked() {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
  };
  const SignalsBlocked inherited;
  return std::thread(std::move(body));
}

base::Descriptor make_event() {
  return base::Descriptor(base::checked(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "creating an event"));
}
void signal_event(const base::Descriptor& event) { eventfd_write(event.number(), 1); }
void clear_event(const base::Descriptor& event) {
  eventfd_t count = 0;
  eventfd_read(event.number(), &count);
}

Alarm::Alarm(const Config& config, const Hooks& hooks)
    : on_fatal_(hooks.on_fatal),
      is_interrupted_(hooks.is_interrupted),
      federate_(describe(config, config.rank)),
      raised_event_(make_event()),
      stand_down_event_(make_event()) {
  if (config.names.size() == 1 && config.launcher_pid == 0) return;
  watchdog_ = start_background_thread([this, pid = config.launcher_pid] { watch(pid); });
}

Alarm::~Alarm() {
  signal_event(stand_down_event_);
  if (watchdog_.joinable()) watchdog_.join();
}

void Alarm::raise(const Failure& failure) {
  if (claimed_.exchange(true)) return;
  failure_ = failure;
  if (const std::lock_guard lock(relay_mutex_); relay_) relay_(failure);
  raised_.store(true, std::memory_order_release);
  signal_event(raised_event_);
}

void Alarm::set_relay(std::function<void(const Failure&)> relay) {
  const std::lock_guard lock(relay_mutex_);
  relay_ = std::move(relay);
}

void Alarm::abort(const Failure& failure) {
  signal_event(stand_down_event_);
  raise(failure);
}

void Alarm::ask_about_interruption() {
  if (is_interrupted_ && is_interrupted_()) raise({federate_ + " was interrupted"});
}

bool Alarm::await_readable(int descriptor, WallTime timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  std::array<pollfd, 2> watched{{{descriptor, POLLIN, 0}, {raised_event_.number(), POLLIN, 0}}};
  for (WallTime left = timeout; left > WallTime{0}; left = deadline - std::chrono::steady_clock::now()) {
    poll(watched.data(), watched.size(),
         1 + static_cast<int>(1000 * std::min(left.count(), is_interrupted_ ? 0.25 : 60.0)));
    ask_about_interruption();
    check();
    if (watched[0].revents != 0) return true;
  }
  return false;
}

void Alarm::throw_failure() {
  signal_event(stand_down_event_);
  failure_.raise();
}

void Alarm::watch(int launcher_pid) {
  // Kernels before 5.3 have no process descriptors, so the launcher is polled as well.
  const base::Descriptor launcher(launcher_pid == 0 ? -1 : static_cast<int>(syscall(SYS_pidfd_open, launcher_pid, 0)));
  const bool polled = launcher_pid != 0 && launcher.number() < 0;
  std::array<pollfd, 3> watched{
      {{stand_down_event_.number(), POLLIN, 0}, {raised_event_.number(), POLLIN, 0}, {launcher.number(), POLLIN, 0}}};
  while (!raised_.load(std::memory_order_acquire)) {
    poll(watched.data(), watched.size(), polled ? launcher_poll_ms : -1);
    if (watched[0].revents != 0) return;
    if (watched[2].revents != 0 || (polled && kill(launcher_pid, 0) != 0 && errno == ESRCH)) {
      raise({fmt::format("the launcher of {} (process {}) has died", federate_, launcher_pid)});
    }
  }
  if (is_interrupted_ || poll(watched.data(), 1, grace_ms) > 0) return;
  if (on_fatal_) {
    on_fatal_(failure_.reason);
  } else {
    std::fputs(fmt::format("{} stops: {}\n", federate_, failure_.reason).c_str(), stderr);
  }
  _exit(1);
}

}  // namespace dsb::rtikit
