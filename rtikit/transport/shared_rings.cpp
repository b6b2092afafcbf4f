#include "transport/shared_rings.hpp"

#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <array>
#include <bit>
#include <cstring>

#include "base/descriptor.hpp"
#include "base/process.hpp"

namespace dsb::rtikit {
namespace {

// The memory holds both RingStates, then both rings.
constexpr std::size_t ring_states_bytes = 4096;
static_assert(2 * sizeof(RingState) <= ring_states_bytes);

std::span<std::byte> map_rings(int memory, std::size_t ring_bytes) {
  const std::size_t size = ring_states_bytes + 2 * ring_bytes;
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
  base::checked(start == MAP_FAILED ? -1 : 0, "mapping shared memory");
  return {static_cast<std::byte*>(start), size};
}

/// One byte with room for a descriptor beside it.
struct DescriptorMessage {
  char byte = 0;
  iovec part{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr header{nullptr, 0, &part, 1, control.data(), control.size(), 0};
};

}  // namespace

std::unique_ptr<SharedRings> SharedRings::offer(int socket, std::size_t ring_bytes) {
  const base::Descriptor memory(base::checked(memfd_create("dsb-rings", MFD_CLOEXEC), "creating shared memory"));
  const int number = memory.number();
  base::checked(fchmod(number, S_IRUSR | S_IWUSR), "protecting shared memory");
  const std::size_t size = ring_states_bytes + 2 * ring_bytes;
  base::require_file_size(size, "shared memory", ", or use --transport tcp");
  base::checked(ftruncate(number, static_cast<off_t>(size)), "sizing shared memory");

  DescriptorMessage message;
  cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof number);
  std::memcpy(CMSG_DATA(rights), &number, sizeof number);
  const auto sent = sendmsg(socket, &message.header, MSG_NOSIGNAL);
  if (sent < 0 && (errno == EPIPE || errno == ECONNRESET)) return nullptr;
  base::checked(sent, "passing shared memory");
  return std::make_unique<SharedRings>(number, ring_bytes, 0);
}

std::unique_ptr<SharedRings> SharedRings::accept(int socket) {
  DescriptorMessage message;
  if (recvmsg(socket, &message.header, MSG_CMSG_CLOEXEC) != 1) return nullptr;
  const cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  if (rights == nullptr || rights->cmsg_type != SCM_RIGHTS) {
    throw std::system_error(EMFILE, std::generic_category(), "taking shared memory");
  }
  int number = -1;
  std::memcpy(&number, CMSG_DATA(rights), sizeof number);
  const base::Descriptor memory(number);
  const auto size = static_cast<std::size_t>(base::checked(lseek(number, 0, SEEK_END), "measuring shared memory"));
  if (size < ring_states_bytes || !std::has_single_bit((size - ring_states_bytes) / 2)) {
    throw std::system_error(EPROTO, std::generic_category(), "taking shared memory");
  }
  return std::make_unique<SharedRings>(number, (size - ring_states_bytes) / 2, 1);
}

SharedRings::SharedRings(int memory, std::size_t ring_bytes, unsigned side)
    : mapping_(map_rings(memory, ring_bytes)),
      writer(reinterpret_cast<RingState*>(mapping_.data())[side],
             mapping_.subspan(ring_states_bytes + side * ring_bytes, ring_bytes)),
      reader(reinterpret_cast<RingState*>(mapping_.data())[1 - side],
             mapping_.subspan(ring_states_bytes + (1 - side) * ring_bytes, ring_bytes)) {}

SharedRings::~SharedRings() { munmap(mapping_.data(), mapping_.size()); }

}  // namespace dsb::rtikit
