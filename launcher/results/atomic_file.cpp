#include "results/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

namespace dsb::launcher {

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
  if (std::error_code ignored; std::filesystem::is_directory(path_, ignored)) {
    errno = EISDIR;
    fail();
  }
  const std::filesystem::path folder = path_.has_parent_path() ? path_.parent_path() : ".";
  file_ = Descriptor(::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
  static unsigned drafts = 0;
  draft_ = folder / fmt::format(".dsb-{}-{}.draft", ::getpid(), drafts++);
  if (file_.number() >= 0) return;
  file_ = Descriptor(::open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
  if (file_.number() < 0) fail();
  named_ = true;
}

AtomicFile::~AtomicFile() {
  if (named_) ::unlink(draft_.c_str());
}

void AtomicFile::write(std::string_view text) {
  constexpr std::size_t batch = 1U << 16U;
  buffer_ += text;
  if (buffer_.size() >= batch) flush();
}

void AtomicFile::store() {
  flush();
  // Without this, a full disk or a crash could leave the name on a file whose data never arrived.
  if (::fdatasync(file_.number()) != 0) fail();
}

void AtomicFile::commit() {
  store();
  // An unnamed file cannot replace another directly.
  if (!named_ && ::linkat(AT_FDCWD, shared_path().c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
  named_ = true;
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  named_ = false;
}

void AtomicFile::flush() {
  if (!write_all(file_.number(), buffer_)) fail();
  buffer_.clear();
}

void AtomicFile::fail() const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), "cannot write " + path_.string());
}

}  // namespace dsb::launcher
