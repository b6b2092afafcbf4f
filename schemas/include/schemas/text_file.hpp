#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

/// Text files as people save them.
namespace dsb::schemas {

inline constexpr std::size_t max_file_bytes = std::size_t{256} << 20U;

/// A file's or pipe's bytes. Throws InputError if they cannot be read, or are more than `max_file_bytes`.
std::string read_bytes(const std::string& path);

/// While it lives, it is shown each file that `read_bytes` reads in this thread. A pipe could not be read again.
class FileWatcher {
 public:
  using Listener = std::function<void(const std::string& path, std::string_view bytes)>;

  explicit FileWatcher(Listener listener);
  FileWatcher(const FileWatcher&) = delete;
  FileWatcher& operator=(const FileWatcher&) = delete;
  ~FileWatcher();

 private:
  Listener listener_;
  const Listener* outer_;
};

/// Valid UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32 with any line ends. Other 8-bit
/// text is taken as Windows-1252, which includes Latin-1, and `notes` is told so. Throws InputError, naming `name`, for
/// what is not text.
std::string decode_text(std::string bytes, const std::string& name, std::vector<std::string>* notes = nullptr);

inline std::string read_text(const std::string& path, std::vector<std::string>* notes = nullptr) {
  return decode_text(read_bytes(path), path, notes);
}

/// "name:line:column" of a byte in decoded text. Both count from 1, and columns count characters.
std::string text_place(std::string_view name, std::string_view text, std::size_t offset);

}  // namespace dsb::schemas
