#include "backplane/status.hpp"

#include <fmt/core.h>

#include "control/archive.hpp"
#include "messages/layout.hpp"

// A frame is u32 version, u32 the status's place in the variant, u64 size, and then `size` bytes of fields.
namespace dsb::backplane {

template <>
inline constexpr bool is_flat<FlowReport> = true;
template <>
inline constexpr bool is_flat<ChannelReport> = true;
static_assert(sizeof(FlowReport) == 32 && sizeof(ChannelReport) == 32);

template <class Archive>
void fields(Archive& /*archive*/, Joined& /*joined*/) {}

template <class Archive>
void fields(Archive& /*archive*/, Finished& /*finished*/) {}

template <class Archive>
void fields(Archive& archive, Running& running) {
  archive(running.manifests);
}

template <class Archive>
void fields(Archive& archive, Progress& progress) {
  archive(progress.time, progress.bytes_delivered);
}

template <class Archive>
void fields(Archive& archive, base::Wait& wait) {
  archive(wait.peer, wait.time, wait.waited);
}

template <class Archive>
void fields(Archive& archive, Warning& warning) {
  archive(warning.text);
}

template <class Archive>
void fields(Archive& archive, Failure& failure) {
  archive(failure.refused, failure.text);
}

template <class Archive>
void fields(Archive& archive, ProtocolBaggage& baggage) {
  archive(baggage.protocol, baggage.bytes);
}

template <class Archive>
void fields(Archive& archive, base::Statistics& statistics) {
  archive(statistics.messages_sent, statistics.messages_reflected, statistics.undelivered, statistics.null_messages,
          statistics.reductions, statistics.reduction_messages, statistics.blocked, statistics.blocked_on);
}

static void fields(Packer& packer, schemas::ThroughputSeries& series) { packer(series.bin_width(), series.bins()); }

static void fields(Unpacker& unpacker, schemas::ThroughputSeries& series) {
  base::Time width{};
  std::vector<std::uint64_t> bins;
  unpacker(width, bins);
  const auto count = static_cast<std::int64_t>(bins.size());
  Unpacker::expect(width.count() > 0 && count - 1 <= base::never / width);
  for (std::int64_t bin = 0; bin < count; ++bin) series.add(bin * width, bins[bin]);
}

template <class Archive>
void fields(Archive& archive, Report& report) {
  archive(report.rank, report.simulator, report.events, report.hops, report.created, report.delivered, report.dropped,
          report.marked, report.in_flight, report.fingerprint, report.counts_packets, report.last_activity,
          report.flows, report.channels, report.throughput, report.setup_s, report.run_s, report.peak_rss_bytes,
          report.statistics, report.baggage_bytes, report.baggage);
  // The first release's reports end here.
  if (archive.goes_on())
    archive(report.messages.sent.bytes, report.messages.received.bytes, report.messages.lost.bytes);
  if (archive.goes_on()) archive(report.messages.places.bytes);
}

template <class Archive>
void fields(Archive& archive, SentMessage& sent) {
  archive(sent.trace, sent.channel, sent.arrival, sent.message, sent.baggage);
}

template <class Archive>
void fields(Archive& archive, ItemPlace& place) {
  archive(place.protocol, place.item);
}

template <class Archive>
void fields(Archive& archive, TraceBlock& block) {
  archive(block.rank, block.samples.bytes, block.messages, block.only_exported, block.leaves_out_messages);
}

namespace {

constexpr std::uint32_t status_version = 1;
constexpr std::size_t frame_header_size = 16;

template <std::size_t Kind = 0>
Status unpack_status(std::size_t kind, Unpacker& unpacker) {
  if constexpr (Kind + 1 < std::variant_size_v<Status>) {
    if (kind != Kind) return unpack_status<Kind + 1>(kind, unpacker);
  }
  Unpacker::expect(kind == Kind);
  std::variant_alternative_t<Kind, Status> status{};
  unpacker(status);
  return status;
}

}  // namespace

rtikit::Bytes encode_status(const Status& status) {
  Packer packer;
  packer(status_version, static_cast<std::uint32_t>(status.index()), std::uint64_t{0});
  std::visit(packer, status);
  store<std::uint64_t>(&packer.bytes[8], packer.bytes.size() - frame_header_size);
  return std::move(packer.bytes);
}

void StatusDecoder::feed(const void* bytes, std::size_t size) {
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(consumed_));
  consumed_ = 0;
  const auto* first = static_cast<const std::byte*>(bytes);
  pending_.insert(pending_.end(), first, first + size);
}

std::optional<Status> StatusDecoder::next() {
  const rtikit::ByteView left = rtikit::ByteView(pending_).subspan(consumed_);
  if (left.size() < frame_header_size) return std::nullopt;
  std::uint32_t version = 0;
  std::uint32_t kind = 0;
  std::uint64_t size = 0;
  Unpacker{left}(version, kind, size);
  if (version != status_version) {
    throw std::runtime_error(
        fmt::format("a federate's status has version {}, and this dsb reads {}", version, status_version));
  }
  if (size > left.size() - frame_header_size) return std::nullopt;
  consumed_ += frame_header_size + size;
  Unpacker unpacker(left.subspan(frame_header_size, size));
  return unpack_status(kind, unpacker);
}

}  // namespace dsb::backplane
