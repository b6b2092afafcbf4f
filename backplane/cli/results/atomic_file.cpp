#include "results/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

namespace dsb::cli {

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
  const std::filesystem::path folder = path_.has_parent_path() ? path_.parent_path() : ".";
  descriptor_ = ::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  static unsigned drafts = 0;
  draft_ = folder / fmt::format(".dsb-{}-{}.draft", ::getpid(), drafts++);
  if (descriptor_ >= 0) return;
  descriptor_ = ::open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  named_ = true;
}

AtomicFile::~AtomicFile() {
  if (named_) ::unlink(draft_.c_str());
  ::close(descriptor_);
}

void AtomicFile::write(std::string_view text) {
  constexpr std::size_t batch = 1U << 16U;
  buffer_ += text;
  if (buffer_.size() >= batch) flush();
}

std::string AtomicFile::shared_path() const { return fmt::format("/proc/{}/fd/{}", ::getpid(), descriptor_); }

void AtomicFile::commit() {
  flush();
  // Without this, a full disk or a crash could leave the name on a file whose data never arrived.
  if (::fdatasync(descriptor_) != 0) fail();
  // An unnamed file cannot replace another directly.
  if (!named_ && ::linkat(AT_FDCWD, shared_path().c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
  named_ = true;
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  named_ = false;
}

void AtomicFile::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
  }
  buffer_.clear();
}

void AtomicFile::fail() const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), "cannot write " + path_.string());
}

}  // namespace dsb::cli
