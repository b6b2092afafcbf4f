#include "backplane/spool.hpp"

#include <fcntl.h>

#include <cstdlib>
#include <string>

#include "base/process.hpp"

namespace dsb::backplane {
namespace {

std::string spool_folder() {
  const std::string given = base::environment_variable("TMPDIR");
  return given.empty() ? "/tmp" : given;
}

[[noreturn]] void fail_to_spool() {
  const int error = errno;
  throw std::system_error(error, std::generic_category(),
                          "cannot keep the traces in " + spool_folder() + " (TMPDIR can name another folder)");
}

/// `move` is pread or pwrite.
template <typename Move, typename Byte>
void move_all(Move move, const base::Descriptor& file, Byte* bytes, std::size_t size, std::uint64_t offset) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t moved = move(file.number(), bytes + done, size - done, static_cast<off_t>(offset + done));
    if (moved == 0) errno = EIO;
    if (moved <= 0 && errno != EINTR) fail_to_spool();
    if (moved > 0) done += static_cast<std::size_t>(moved);
  }
}

}  // namespace

std::size_t Spool::add(const std::vector<std::byte>& block) {
  if (file_.number() < 0) {
    std::string path = spool_folder() + "/dsb-XXXXXX";
    file_ = base::Descriptor(::mkostemp(path.data(), O_CLOEXEC));
    if (file_.number() < 0) fail_to_spool();
    ::unlink(path.c_str());
  }
  base::require_file_size(bytes() + block.size(), "keeping the traces");
  move_all(::pwrite, file_, block.data(), block.size(), bytes());
  offsets_.push_back(bytes() + block.size());
  return size() - 1;
}

std::vector<std::byte> Spool::read(std::size_t place) const {
  std::vector<std::byte> block(offsets_.at(place + 1) - offsets_[place]);
  move_all(::pread, file_, block.data(), block.size(), offsets_[place]);
  return block;
}

}  // namespace dsb::backplane
