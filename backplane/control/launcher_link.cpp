#include "control/launcher_link.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

namespace dsb::backplane {

void LauncherLink::connect(int descriptor) {
  // A wrapper script may have closed the descriptor, and its number may by now belong to one of the simulator's files.
  struct stat facts{};
  if (fstat(descriptor, &facts) != 0 || (!S_ISSOCK(facts.st_mode) && !S_ISFIFO(facts.st_mode))) return;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  descriptor_ = descriptor;
}

// For reading too, so that a write after the launcher's death raises no SIGPIPE.
void LauncherLink::open(const std::string& pipe) { connect(::open(pipe.c_str(), O_RDWR | O_CLOEXEC)); }

bool LauncherLink::send_encoded(rtikit::ByteView frame) {
  const std::lock_guard lock(mutex_);
  while (descriptor_ >= 0 && !frame.empty()) {
    ssize_t written = ::send(descriptor_, frame.data(), frame.size(), MSG_NOSIGNAL);
    if (written < 0 && errno == ENOTSOCK) written = write(descriptor_, frame.data(), frame.size());
    if (written >= 0) {
      frame = frame.subspan(written);
    } else if (errno != EINTR) {
      descriptor_ = -1;
    }
  }
  return descriptor_ >= 0;
}

bool LauncherLink::progress_is_due() {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
  const auto now = std::chrono::seconds(clock.tv_sec) + std::chrono::nanoseconds(clock.tv_nsec);
  if (now < next_progress_) return false;
  next_progress_ = now + std::chrono::milliseconds(100);
  return true;
}

}  // namespace dsb::backplane
