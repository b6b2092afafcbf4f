#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "launch/descriptor.hpp"

namespace dsb::launcher {

/// A file that appears under its name whole or not at all. Until `commit` it has no name, so nothing is left behind
/// however the process ends. Every member throws std::system_error, naming the file.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view text);

  /// The path by which another process of this user may write the file instead.
  [[nodiscard]] std::string shared_path() const { return shared_path_of(file_); }

  /// Puts what was written on the disk, still without a name.
  void store();

  /// Stores the file, and replaces whatever had the name.
  void commit();

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path draft_;  ///< A hidden name: from the start only where the file system has no unnamed files.
  bool named_ = false;
  Descriptor file_;
  std::string buffer_;
};

}  // namespace dsb::launcher
