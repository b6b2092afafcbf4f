// Two threads on one small ring, sleeping and waking as two federates do. Built with ThreadSanitizer, it finds
// races. A lost wake-up makes it hang, and wrong bytes make it fail.

#include <array>
#include <cstdio>
#include <random>
#include <thread>

#include "transport/ring.hpp"

namespace {

using namespace dsb::rtikit;

constexpr std::size_t total_bytes = 2'000'000;

std::byte byte_at(std::size_t position) { return static_cast<std::byte>(position % 251); }

/// Stands for the socket that wakes a federate. Being relaxed, it cannot hide a race in the ring.
class Doorbell {
 public:
  void ring() { rings_.fetch_add(1, std::memory_order_relaxed); }
  void wait() {
    while (rings_.exchange(0, std::memory_order_relaxed) == 0) std::this_thread::yield();
  }

 private:
  std::atomic<int> rings_ = 0;
};

void write_all(RingWriter writer, Doorbell& own, Doorbell& readers) {
  std::minstd_rand random(1);
  Bytes piece;
  for (std::size_t position = 0; position < total_bytes;) {
    piece.resize(std::min<std::size_t>(1 + random() % 700, total_bytes - position));
    for (std::size_t index = 0; index < piece.size(); ++index) piece[index] = byte_at(position + index);
    const std::size_t written = writer.write(piece);
    position += written;
    if (writer.must_wake_reader()) readers.ring();
    if (written > 0) continue;
    writer.set_asleep(true);
    if (!writer.has_room()) own.wait();
    writer.set_asleep(false);
  }
}

std::size_t count_wrong_bytes(RingReader reader, Doorbell& own, Doorbell& writers) {
  std::size_t wrong = 0;
  for (std::size_t position = 0; position < total_bytes;) {
    const bool read = reader.read([&](ByteView piece) {
      for (const std::byte byte : piece) wrong += byte != byte_at(position++) ? 1 : 0;
    });
    if (read && reader.must_wake_writer()) writers.ring();
    if (read) continue;
    reader.set_asleep(true);
    if (!reader.has_bytes()) own.wait();
    reader.set_asleep(false);
  }
  return wrong;
}

}  // namespace

int main() {
  RingState state{};
  std::array<std::byte, 512> data{};
  Doorbell writers;
  Doorbell readers;
  std::thread writer([&] { write_all({state, data}, writers, readers); });
  const std::size_t wrong = count_wrong_bytes({state, data}, readers, writers);
  writer.join();
  std::printf("%zu of %zu bytes were wrong\n", wrong, total_bytes);
  return wrong == 0 ? 0 : 1;
}
