// An entry is the address and the length of the name, as two 32-bit numbers in the host's order, and then the name.
#include "backplane/directory.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace dsb::backplane {
namespace {

using EntryHead = std::array<std::uint32_t, 2>;

}  // namespace

void Directory::append_entry(std::string& file, std::string_view name, std::uint32_t address) {
  const EntryHead head{address, static_cast<std::uint32_t>(name.size())};
  file.append(reinterpret_cast<const char*>(head.data()), sizeof head).append(name);
}

void Directory::open(const std::string& path) {
  file_ = base::Descriptor(base::checked(::open(path.c_str(), O_RDONLY | O_CLOEXEC), "opening the list of nodes"));
}

void Directory::read() {
  const base::Descriptor file = std::move(file_);
  std::array<char, 1U << 16U> chunk;
  while (const auto size =
             base::checked(::read(file.number(), chunk.data(), chunk.size()), "reading the list of nodes")) {
    entries_.append(chunk.data(), static_cast<std::size_t>(size));
  }
  for (std::string_view rest = entries_; rest.size() >= sizeof(EntryHead);) {
    EntryHead head{};
    std::memcpy(head.data(), rest.data(), sizeof head);
    const std::string_view name = rest.substr(sizeof head, head[1]);
    addresses_.emplace(name, head[0]);
    rest.remove_prefix(sizeof head + name.size());
  }
}

std::uint32_t Directory::address_of(std::string_view name) {
  if (file_.number() >= 0) read();
  const auto found = addresses_.find(name);
  return found == addresses_.end() ? 0 : found->second;
}

}  // namespace dsb::backplane
