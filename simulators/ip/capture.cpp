#include "ip/capture.hpp"

#include <algorithm>
#include <cerrno>
#include <span>
#include <system_error>

namespace dsb::ip {
namespace {

using Bytes = std::vector<std::uint8_t>;

/// In network byte order, which the file's magic number tells its readers too.
void put(Bytes& bytes, unsigned width, std::uint64_t value) {
  while (width-- > 0) bytes.push_back(static_cast<std::uint8_t>(value >> (8 * width)));
}

std::size_t header_size(const kernel::IpExtras& extras) {
  return schemas::ip::header_bytes + std::min<std::size_t>(extras.option_bytes(), schemas::ip::max_option_bytes);
}

void put_ip_header(Bytes& bytes, const transport::Datagram& datagram, std::uint8_t ttl,
                   const kernel::IpExtras& extras) {
  const std::size_t first = bytes.size();
  const std::size_t size = header_size(extras);
  put(bytes, 2, 0x4000U | size / 4 << 8U | datagram.segment.type_of_service);
  put(bytes, 2, datagram.ip.size);
  put(bytes, 2, datagram.ip.identification);
  put(bytes, 2, extras.flags << 13U | extras.fragment_offset);
  put(bytes, 1, ttl);
  put(bytes, 1, datagram.protocol);
  put(bytes, 2, 0);
  put(bytes, 4, datagram.ip.source);
  put(bytes, 4, datagram.ip.destination);
  bytes.insert(bytes.end(), extras.options.begin(), extras.options.end());
  bytes.resize(first + size);
  schemas::ip::write_big_endian(&bytes[first + 10], schemas::ip::checksum(&bytes[first], size));
}

void put_tcp_options(Bytes& bytes, const transport::SegmentOptions& options) {
  if (options.max_segment != 0) put(bytes, 4, 0x02040000U | options.max_segment);
  if (options.window_scale != transport::SegmentOptions::no_window_scale)
    put(bytes, 4, 0x01030300U | options.window_scale);
  if (options.sack_permitted) put(bytes, 4, 0x01010402);
  if (options.sack_count != 0) put(bytes, 4, 0x01010500U | (2U + 8U * options.sack_count));
  for (const transport::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    put(bytes, 4, block.begin);
    put(bytes, 4, block.end);
  }
}

void put_transport(Bytes& bytes, const transport::Datagram& datagram, unsigned length) {
  const std::size_t first = bytes.size();
  const transport::Segment& segment = datagram.segment;
  put(bytes, 2, datagram.source_port);
  put(bytes, 2, datagram.destination_port);
  if (datagram.is_tcp()) {
    const unsigned header = length - segment.payload;  // Options that we do not model stay zero: end of list.
    put(bytes, 4, segment.sequence);
    put(bytes, 4, segment.acknowledgment);
    put(bytes, 1, header / 4 << 4U);
    put(bytes, 1, segment.flags);
    put(bytes, 2, segment.window);
    put(bytes, 4, 0);
    if (schemas::ip::tcp_header_bytes + unsigned{segment.options.bytes()} <= header)
      put_tcp_options(bytes, segment.options);
  } else {
    put(bytes, 2, length);
  }
  bytes.resize(first + length);
  const std::uint16_t checksum = schemas::ip::transport_checksum(datagram.ip.source, datagram.ip.destination,
                                                                 datagram.protocol, &bytes[first], length);
  schemas::ip::write_big_endian(&bytes[first + (datagram.is_tcp() ? 16 : 6)], checksum);
}

bool has_transport(const transport::Datagram& datagram, std::size_t length) {
  const unsigned least = datagram.is_tcp() ? schemas::ip::tcp_header_bytes : schemas::ip::udp_header_bytes;
  return (datagram.is_tcp() || datagram.is_udp()) && datagram.destination_port != 0 && length >= least;
}

void write(std::ofstream& stream, const Bytes& bytes) {
  stream.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
}

void check(const std::ofstream& stream, const std::string& path) {
  if (!stream) throw std::system_error(errno, std::generic_category(), "cannot write the capture " + path);
}

}  // namespace

Captures::Captures(const model::Network& network) {
  put(bytes_, 4, 0xa1b23c4d);  // Nanosecond times.
  put(bytes_, 4, 0x00020004);  // Version 2.4.
  put(bytes_, 8, 0);
  put(bytes_, 4, 0xffff);  // The longest packet.
  put(bytes_, 4, 101);     // LINKTYPE_RAW.
  for (const model::Capture& capture : network.captures) {
    File& file = files_.emplace_back(File{capture.node, capture.path, std::ofstream(capture.path, std::ios::binary)});
    write(file.stream, bytes_);
    check(file.stream, file.path);
  }
  std::sort(files_.begin(), files_.end(), [](const File& a, const File& b) { return a.node < b.node; });
}

void Captures::record(model::NodeIndex node, Time now, const transport::Datagram& datagram, std::uint8_t ttl,
                      const kernel::IpExtras& extras) {
  const auto file = std::partition_point(files_.begin(), files_.end(), [&](const File& f) { return f.node < node; });
  if (file == files_.end() || file->node != node) return;
  const std::size_t header = header_size(extras);
  const std::size_t length = std::max<std::size_t>(datagram.ip.size, header) - header;
  const bool transport = has_transport(datagram, length);
  const std::size_t kept = transport || !extras.payload.empty() ? header + length : header;
  bytes_.clear();
  put(bytes_, 4, now.count() / 1'000'000'000);
  put(bytes_, 4, now.count() % 1'000'000'000);
  put(bytes_, 4, kept);
  put(bytes_, 4, datagram.ip.size);
  const std::size_t first = bytes_.size();
  put_ip_header(bytes_, datagram, ttl, extras);
  if (transport) put_transport(bytes_, datagram, length);
  bytes_.insert(bytes_.end(), extras.payload.begin(), extras.payload.end());
  bytes_.resize(first + kept);
  write(file->stream, bytes_);
  check(file->stream, file->path);
}

void Captures::close() {
  for (File& file : files_) {
    file.stream.close();
    check(file.stream, file.path);
  }
  files_.clear();
}

}  // namespace dsb::ip
