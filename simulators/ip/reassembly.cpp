#include "ip/reassembly.hpp"

#include <algorithm>

#include "schemas/ip.hpp"

namespace dsb::ip {

bool Reassembly::Partial::is_whole() const {
  std::size_t reached = 0;
  for (auto piece = pieces.begin(); piece != pieces.end() && piece->first <= reached; ++piece) {
    reached = std::max(reached, piece->second);
  }
  return size && reached >= *size;
}

void Reassembly::forget_before(model::Time time) {
  for (; !beginnings_.empty() && beginnings_.front().first < time; beginnings_.pop_front()) {
    const auto partial = partials_.find(beginnings_.front().second);
    if (partial != partials_.end() && partial->second.began < time) partials_.erase(partial);
  }
}

std::optional<std::vector<std::uint8_t>> Reassembly::add(model::Time now, const kernel::IpView& ip,
                                                         std::uint8_t protocol, const kernel::IpExtras& extras) {
  const std::size_t header = schemas::ip::header_bytes + extras.option_bytes();
  std::vector<std::uint8_t> piece(extras.payload.begin(), extras.payload.end());
  piece.resize(std::max<std::size_t>(ip.size, header) - header);
  if (!schemas::ip::is_fragment(extras.flags, extras.fragment_offset)) return piece;

  const std::size_t begin = 8 * std::size_t{extras.fragment_offset};
  const std::size_t end = begin + piece.size();
  if (schemas::ip::header_bytes + end > schemas::ip::max_packet_bytes) return std::nullopt;
  forget_before(now - patience);
  const auto [entry, added] = partials_.try_emplace({ip.source, ip.identification, protocol});
  Partial& partial = entry->second;
  if (added) beginnings_.emplace_back(partial.began = now, entry->first);
  partial.bytes.resize(std::max(partial.bytes.size(), end));
  std::ranges::copy(piece, partial.bytes.begin() + static_cast<std::ptrdiff_t>(begin));
  partial.pieces.emplace(begin, end);
  if ((extras.flags & schemas::ip::more_fragments_flag) == 0) partial.size = end;
  if (!partial.is_whole()) return std::nullopt;
  partial.bytes.resize(*partial.size);
  return std::move(partials_.extract(entry).mapped().bytes);
}

}  // namespace dsb::ip
