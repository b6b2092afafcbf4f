#include "launch/by_hand.hpp"

#include <fmt/core.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>

#include "base/process.hpp"

namespace dsb::launcher {
namespace {

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-./:,+").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

bool is_in_call_on_terminal(pid_t process) {
  long call = -1;
  std::uint64_t descriptor = 0;
  std::ifstream(fmt::format("/proc/{}/syscall", process)) >> call >> std::hex >> descriptor;
  if (call != SYS_read && call != SYS_readv && call != SYS_write && call != SYS_ioctl) return false;
  std::error_code error;
  const std::string file = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/{}", process, descriptor), error);
  return file.starts_with("/dev/tty") || file.starts_with("/dev/pts/");
}

}  // namespace

std::string shell_line(const Command& command) {
  std::string line = command.folder.empty() ? "" : "cd " + shell_word(command.folder) + " && ";
  for (const auto& [name, value] : command.environment) {
    if (name != "PWD" && value != base::environment_variable(name.c_str()))
      line += name + '=' + shell_word(value) + ' ';
  }
  for (const std::string& argument : command.arguments) line += shell_word(argument) + ' ';
  line.pop_back();
  return line;
}

bool waits_for_terminal(pid_t process) {
  if (is_in_call_on_terminal(process)) return true;
  std::ifstream children(fmt::format("/proc/{0}/task/{0}/children", process));
  for (pid_t child = 0; children >> child;) {
    if (waits_for_terminal(child)) return true;
  }
  return false;
}

}  // namespace dsb::launcher
