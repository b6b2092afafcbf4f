#pragma once

#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

#include "kernel/carried.hpp"
#include "kernel/event.hpp"
#include "transport/datagram.hpp"

namespace dsb::ip {

using model::Time;

/// The pcap files of the nodes that `Network::captures` names: raw IPv4 with real headers and checksums, zeros for
/// payload, and nanosecond times. Engines record a packet when it reaches a node, and when the node's own host sends
/// it.
class Captures {
 public:
  explicit Captures(const model::Network& network);

  [[nodiscard]] bool any() const { return !files_.empty(); }

  /// Does nothing if the node is not captured.
  void record(model::NodeIndex node, Time now, const transport::Datagram& datagram, std::uint8_t ttl,
              const kernel::IpExtras& extras);

  /// Throws if a file could not be written.
  void close();

 private:
  struct File {
    model::NodeIndex node;
    std::string path;
    std::ofstream stream;
  };

  std::vector<File> files_;  // By node.
  std::vector<std::uint8_t> bytes_;
};

}  // namespace dsb::ip
