#include "sweep/run_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "results/atomic_file.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

Descriptor open_or_make(const std::filesystem::path& path) {
  const std::string what = "cannot write " + path.string();
  return Descriptor(checked(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), what.c_str()));
}

/// An outside simulator may log without end. A file that is missing is empty.
std::string end_of_file(const std::filesystem::path& path) {
  constexpr std::streamoff most = 65536;
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  file.seekg(std::max<std::streamoff>(0, file.tellg() - most));
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::vector<std::string> logged_notes(const std::filesystem::path& log) {
  std::vector<std::string> notes;
  std::ifstream file(log);
  for (std::string line; std::getline(file, line);) {
    for (const std::string_view start : {"dsb: note: ", "dsb: warning: "}) {
      if (line.starts_with(start)) notes.push_back(schemas::printable(line.substr(start.size())));
    }
  }
  return notes;
}

}  // namespace

std::optional<RunFolder> RunFolder::claim(const std::filesystem::path& path) {
  std::filesystem::create_directories(path);
  Descriptor lock = open_or_make(path / ".lock");
  if (::flock(lock.number(), LOCK_EX | LOCK_NB) == 0) return RunFolder(path, std::move(lock));
  const int error = errno;
  if (error == EWOULDBLOCK) return std::nullopt;
  throw std::system_error(error, std::generic_category(),
                          "cannot lock " + path.string() + "; put --out on a file system that has flock");
}

RunFolder::~RunFolder() {
  // Closing it is not enough, since the workers that were forked meanwhile have copies.
  if (lock_.number() >= 0) ::flock(lock_.number(), LOCK_UN);
}

std::optional<Outcome> RunFolder::success() const {
  std::ifstream file(path_ / "results.json");
  if (!file) return std::nullopt;
  auto results = nlohmann::ordered_json::parse(file, nullptr, false);
  if (!results.contains("fingerprint") || !results.contains("performance")) return std::nullopt;
  results["performance"].erase("federates");
  return Outcome{std::move(results), "", logged_notes(log_path())};
}

std::optional<Outcome> RunFolder::failure_since(std::filesystem::file_time_type time) const {
  std::error_code missing;
  if (std::filesystem::last_write_time(path_ / "error.txt", missing) <= time || missing) return std::nullopt;
  return Outcome{{}, std::string(schemas::trim(end_of_file(path_ / "error.txt"))), {}};
}

void RunFolder::clear() const {
  for (const char* name : {"results.json", "error.txt", log_name}) std::filesystem::remove(path_ / name);
}

Outcome RunFolder::record_failure(const std::string& error) const {
  AtomicFile file(path_ / "error.txt");
  file.write(error + '\n');
  file.commit();
  return {{}, error, {}};
}

std::optional<std::string> RunFolder::logged_error() const {
  constexpr std::string_view start = "dsb: error: ";
  const std::string log = end_of_file(log_path());
  const std::size_t place = log.rfind(start);
  if (place == std::string::npos) return std::nullopt;
  return std::string(schemas::trim(std::string_view(log).substr(place + start.size())));
}

std::filesystem::file_time_type time_in(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / ".clock";
  checked(::futimens(open_or_make(path).number(), nullptr), "cannot read the clock of the sweep's folder");
  return std::filesystem::last_write_time(path);
}

}  // namespace dsb::launcher
