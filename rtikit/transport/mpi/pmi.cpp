#include "transport/mpi/pmi.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "base/process.hpp"
#include "rtikit/types.hpp"

namespace dsb::rtikit {
namespace {

/// -1 if there is none.
int pmi_socket() {
  const std::string text = base::environment_variable("PMI_FD");
  int socket = -1;
  std::from_chars(text.data(), text.data() + text.size(), socket);
  return socket;
}

void ask_pmi(std::string_view command, std::string_view expected, const std::function<void()>& progress = {}) {
  pollfd watched{pmi_socket(), POLLIN, 0};
  const std::string line = fmt::format("cmd={}\n", command);
  bool open = send(watched.fd, line.data(), line.size(), MSG_NOSIGNAL) == std::ssize(line);
  std::string answer;
  while (open && !answer.ends_with('\n')) {
    if (progress) progress();
    if (poll(&watched, 1, progress ? 1 : -1) <= 0) continue;
    std::array<char, 256> piece{};
    const auto count = recv(watched.fd, piece.data(), piece.size(), 0);
    open = count > 0 || (count < 0 && errno == EINTR);
    if (count > 0) answer.append(piece.data(), static_cast<std::size_t>(count));
  }
  if (answer.starts_with(fmt::format("cmd={}", expected))) return;
  throw Error(
      fmt::format("mpirun or srun did not answer \"{}\" at the end of the run; use MPICH 4.2 or later", command));
}

}  // namespace

bool must_leave_by_pmi(std::string_view library_version) {
  const auto mentions = [&](std::string_view word) { return library_version.find(word) != std::string_view::npos; };
  const std::string_view number =
      library_version.substr(std::min(library_version.find_first_of("0123456789"), library_version.size()));
  const bool old = number.starts_with("3.") || number.starts_with("4.0") || number.starts_with("4.1");
  // One that was configured for another PMI has opened the socket in another protocol.
  return library_version.starts_with("MPICH") && old && mentions("ch4:ucx") && !mentions("--with-pmi") &&
         pmi_socket() >= 0;
}

void leave_by_pmi(const std::function<void()>& progress) {
  ask_pmi("barrier_in", "barrier_out", progress);
  // No rank may exit while another's MPI could still notice it.
  ask_pmi("barrier_in", "barrier_out");
  ask_pmi("finalize", "finalize_ack");
}

}  // namespace dsb::rtikit
