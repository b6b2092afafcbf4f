#include "transport/roster.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/codec.hpp"
#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

Writer& write_address(Writer& writer, const Address& address) {
  return writer.text(address.host).text(address.unix_name).text(address.ip).put(address.port);
}

Address read_address(Reader& reader) {
  return {reader.text(), reader.text(), reader.text(), reader.get<std::uint16_t>()};
}

}  // namespace

Bytes encode_join(std::size_t federates, const Address& address) {
  Writer writer;
  return write_address(writer.put(std::uint64_t{federates}), address).take();
}

std::vector<Address> decode_directory(ByteView bytes) {
  std::vector<Address> addresses;
  for (Reader reader(bytes); !reader.done();) addresses.push_back(read_address(reader));
  return addresses;
}

Roster::Roster(const Config& config, const Address& master) : config_(config), addresses_(config.names.size()) {
  addresses_.at(0) = master;
}

std::optional<std::string> Roster::enrol(Rank rank, ByteView join) {
  Reader reader(join);
  const auto federates = reader.get<std::uint64_t>();
  if (rank >= addresses_.size()) {
    return fmt::format("it is surplus: it is number {}, and the run has {} federates, numbered from 0", rank,
                       addresses_.size());
  }
  if (addresses_[rank]) return fmt::format("{} has already joined", describe(config_, rank));
  if (federates != addresses_.size()) {
    throw Refusal(fmt::format("{} has a different scenario or partition from {}: {} federates, not {}",
                              describe(config_, rank), describe(config_, 0), federates, addresses_.size()));
  }
  addresses_[rank] = read_address(reader);
  return std::nullopt;
}

bool Roster::complete() const {
  return std::all_of(addresses_.begin(), addresses_.end(), [](const auto& address) { return address.has_value(); });
}

std::string Roster::absent() const {
  std::string names;
  for (Rank rank = 0; rank < addresses_.size(); ++rank) {
    if (!addresses_[rank]) names += (names.empty() ? "" : ", ") + describe(config_, rank);
  }
  return names;
}

Bytes Roster::directory() const {
  Writer writer;
  for (const auto& address : addresses_) write_address(writer, *address);
  return writer.take();
}

}  // namespace dsb::rtikit
