#include "consensus/negotiation.hpp"

#include "backplane/consensus.hpp"
#include "control/archive.hpp"
#include "messages/layout.hpp"

namespace dsb::backplane {
namespace {

std::string refusal_text(const Consensus& consensus) {
  std::string text = "the federates' registrations conflict:";
  for (const std::string& error : consensus.errors) text += "\n  error: " + error;
  for (const std::string& warning : consensus.warnings) text += "\n  warning: " + warning;
  return text;
}

Verdict judge(const std::vector<rtikit::Bytes>& registrations) {
  std::vector<Manifest> manifests;
  for (const rtikit::Bytes& registration : registrations) {
    std::uint16_t version = 0;
    Unpacker unpacker(registration);
    unpacker(version);
    Unpacker::expect(version == message_version);
    unpacker(manifests.emplace_back());
  }
  Consensus consensus = reach_consensus(manifests);
  if (!consensus.errors.empty()) return {refusal_text(consensus), {}, {}, {}};
  return {"", std::move(consensus.protocols), std::move(manifests), std::move(consensus.warnings)};
}

}  // namespace

Verdict negotiate(rtikit::Rti& rti, const Manifest& own) {
  Packer registration;
  registration(message_version, own);
  const std::vector<rtikit::Bytes> registrations = rti.gather(registration.bytes);

  Verdict verdict;
  if (rti.config().rank == 0) {
    verdict = judge(registrations);
    Packer answer;
    answer(verdict.refusal, verdict.protocols);
    rti.broadcast(answer.bytes);
  } else {
    const rtikit::Bytes answer = rti.broadcast({});
    Unpacker{answer}(verdict.refusal, verdict.protocols);
  }
  return verdict;
}

}  // namespace dsb::backplane
