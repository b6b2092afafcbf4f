#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "launch/descriptor.hpp"

namespace dsb::launcher {

struct Outcome {
  nlohmann::ordered_json results;  ///< Null if the run failed.
  std::string error;
  std::vector<std::string> notes;  ///< The first line of each of its notes and warnings.
};

/// The folder of one run. It is all the state that a sweep has, and all that the processes of mpirun share. Members
/// throw std::system_error.
class RunFolder {
 public:
  static constexpr const char* log_name = "log.txt";

  /// Nothing if another process holds it. The hold is a lock, so it ends however this process does.
  static std::optional<RunFolder> claim(const std::filesystem::path& path);

  RunFolder(RunFolder&&) = default;
  RunFolder& operator=(RunFolder&&) = default;
  ~RunFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path log_path() const { return path_ / log_name; }

  /// Nothing unless the run has succeeded.
  [[nodiscard]] std::optional<Outcome> success() const;
  /// Nothing unless it has failed since `time`. An older failure is worth another try.
  [[nodiscard]] std::optional<Outcome> failure_since(std::filesystem::file_time_type time) const;

  /// Removes what an earlier try has left.
  void clear() const;
  [[nodiscard]] Outcome record_failure(const std::string& error) const;
  /// The error with which the log ends, if it does.
  [[nodiscard]] std::optional<std::string> logged_error() const;

 private:
  RunFolder(std::filesystem::path path, Descriptor lock) : path_(std::move(path)), lock_(std::move(lock)) {}

  std::filesystem::path path_;
  Descriptor lock_;
};

/// The time by the clock of the folder's file system, which may be another host's.
std::filesystem::file_time_type time_in(const std::filesystem::path& folder);

}  // namespace dsb::launcher
