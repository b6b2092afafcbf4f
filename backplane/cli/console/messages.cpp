#include "console/messages.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <system_error>

#include "console/units.hpp"

namespace dsb::cli {
namespace {

bool bar_showing = false;

}  // namespace

void tell(std::string_view kind, std::string_view text) {
  show_bar("");
  while (text.ends_with('\n')) text.remove_suffix(1);
  // One write, so that lines of several launchers do not mix.
  std::fputs(fmt::format("dsb: {}: {}\n", kind, printable(text)).c_str(), stderr);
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
  const std::string line = printable(text).substr(0, sized ? size.ws_col - 1U : 79U);
  std::fputs(fmt::format("\r{}\x1b[K", line).c_str(), stderr);
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

}  // namespace dsb::cli
