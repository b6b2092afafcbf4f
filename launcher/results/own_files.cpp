#include "results/own_files.hpp"

#include <fmt/core.h>

#include <fstream>
#include <string>

#include "schemas/input_error.hpp"

namespace dsb::launcher {
namespace {

bool begins_with_mark(const std::filesystem::path& path, std::string_view mark) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::string start(256, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start.find(mark) != std::string::npos;
}

}  // namespace

void refuse_to_replace_foreign(const std::filesystem::path& path, std::string_view mark) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) return;
  if (std::filesystem::is_regular_file(path, error) && std::filesystem::is_empty(path, error)) return;
  if (begins_with_mark(path, mark)) return;
  throw schemas::InputError(fmt::format(
      "{} is not from an earlier run, and would be replaced; move it or choose another folder", path.string()));
}

void remove_if_marked(const std::filesystem::path& path, std::string_view mark) {
  if (begins_with_mark(path, mark)) std::filesystem::remove(path);
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw schemas::InputError(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
}

}  // namespace dsb::launcher
