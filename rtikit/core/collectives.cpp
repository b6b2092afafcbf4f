#include "core/collectives.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "core/codec.hpp"
#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::size_t blob_part_bytes = 2 * full_batch_bytes;

constexpr std::array<std::string_view, 6> collective_activities{"joining",          "gathering", "broadcasting",
                                                                "starting the run", "finishing", "leaving"};

std::string_view activity_of(Collective collective) {
  return collective_activities.at(static_cast<std::size_t>(collective));
}

/// What all must agree on, as {what it is, its value}.
std::array<std::pair<std::string_view, std::string>, 5> shared_settings(const Config& config) {
  Writer names;
  for (const std::string& name : config.names) names.text(name);
  return {{{"scenario or partition", config.digest},
           {"list of federates", as_text(names.bytes())},
           {"stop time", describe(config.stop)},
           {"sync algorithm", std::string(name_of(config.sync))},
           {"transport", std::string(name_of(config.transport))}}};
}

}  // namespace

Collectives::Collectives(const Config& config, Messenger& messenger)
    : config_(config), messenger_(messenger), incoming_(config.names.size()) {}

Bytes Collectives::exchange(Collective collective, ByteView blob, const Replies& replies) {
  if (config_.rank != 0) {
    send_blob(0, collective, blob);
    return await_blob(0, collective);
  }
  const auto size = static_cast<Rank>(incoming_.size());
  std::vector<Bytes> blobs(size);
  blobs[0].assign(blob.begin(), blob.end());
  for (Rank peer = 1; peer < size; ++peer) blobs[peer] = await_blob(peer, collective);

  const ByteView own_view = replies ? replies(blobs, 0) : ByteView{};
  Bytes own_reply(own_view.begin(), own_view.end());
  for (Rank peer = 1; peer < size; ++peer) send_blob(peer, collective, replies ? replies(blobs, peer) : ByteView{});
  for (Rank peer = 1; peer < size; ++peer) messenger_.drain(peer, 0);
  return own_reply;
}

void Collectives::on_frame(Rank peer, const Frame& frame) {
  Incoming& incoming = incoming_[peer];
  if (incoming.completed || frame.tag >= collective_activities.size()) throw Malformed("a corrupt collective");
  incoming.blob.insert(incoming.blob.end(), frame.payload.begin(), frame.payload.end());
  if (frame.kind == FrameKind::blob_end) incoming.completed = Collective{frame.tag};
}

void Collectives::send_blob(Rank peer, Collective collective, ByteView blob) {
  const auto tag = static_cast<std::uint16_t>(collective);
  for (; blob.size() > blob_part_bytes; blob = blob.subspan(blob_part_bytes)) {
    messenger_.outbox().send(peer, {FrameKind::blob_part, tag, blob.first(blob_part_bytes)});
    messenger_.drain(peer, blob_part_bytes);
  }
  messenger_.outbox().send(peer, {FrameKind::blob_end, tag, blob});
}

Bytes Collectives::await_blob(Rank peer, Collective collective) {
  Incoming& incoming = incoming_[peer];
  messenger_.serve_until(peer, [&] { return incoming.completed.has_value(); });
  if (incoming.completed != collective) {
    throw Error(fmt::format("{} is {} while {} is {}", describe(config_, peer), activity_of(*incoming.completed),
                            describe(config_, config_.rank), activity_of(collective)));
  }
  return std::exchange(incoming, {}).blob;
}

void check_agreement(const Config& config, Collectives& collectives) {
  const auto settings = shared_settings(config);
  Writer writer;
  for (const auto& [what, value] : settings) writer.text(value);
  collectives.exchange(Collective::join, writer.bytes(), [&](std::vector<Bytes>& blobs, Rank rank) {
    Reader reader(blobs[rank]);
    for (const auto& [what, value] : settings) {
      if (reader.text() == value) continue;
      throw Refusal(fmt::format("{} has a different {} from {}. Start all with the same scenario and options",
                                describe(config, rank), what, describe(config, 0)));
    }
    return ByteView{};
  });
}

}  // namespace dsb::rtikit
