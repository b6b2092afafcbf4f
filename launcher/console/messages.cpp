#include "console/messages.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <system_error>

#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

bool bar_showing = false;

std::string printable_lines(std::string_view text) {
  std::string safe;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    safe += schemas::printable(text.substr(0, end)) + '\n';
  }
  return safe + schemas::printable(text);
}

}  // namespace

void tell(std::string_view kind, std::string_view text) {
  show_bar("");
  while (text.ends_with('\n')) text.remove_suffix(1);
  // One write, so that lines of several launchers do not mix.
  std::fputs(fmt::format("dsb: {}: {}\n", kind, printable_lines(text)).c_str(), stderr);
}

bool has_terminal() {
  const char* const terminal = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void show_bar(std::string_view text) {
  if (text.empty() && !bar_showing) return;
  bar_showing = !text.empty();
  winsize size{};
  const bool sized = ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const std::string line(schemas::first_characters(schemas::printable(text), sized ? size.ws_col - 1U : 79U));
  std::fputs(fmt::format("\r{}\x1b[K", line).c_str(), stderr);
}

void print(std::string_view text) {
  // Open MPI 5 reads from a terminal, and moves a line that it has read half of to stderr if that speaks next.
  const bool by_line = ::isatty(STDOUT_FILENO) != 0;
  while (!text.empty()) {
    const std::size_t size = by_line ? std::min(text.find('\n'), text.size() - 1) + 1 : text.size();
    if (std::fwrite(text.data(), 1, size, stdout) != size || std::fflush(stdout) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
    }
    text.remove_prefix(size);
  }
}

}  // namespace dsb::launcher
