#include "console/consensus_table.hpp"

#include <gtest/gtest.h>

#include "schemas/json_document.hpp"

namespace dsb::launcher {
namespace {

backplane::Manifest manifest_of(const char* text) {
  return backplane::read_manifest(schemas::JsonDocument(text, "test"));
}

TEST(ConsensusTable, ShowsEveryRole) {
  const backplane::Manifest host = manifest_of(R"({"simulator": "a", "protocols": [
    {"name": "ip", "required": true, "items": [
      {"name": "to", "type": "u32", "required": true},
      {"name": "ttl", "type": "u8", "unit": "hops", "baggage": true},
      {"name": "sum", "type": "u32"}]},
    {"name": "tcp", "baggage": true, "items": [{"name": "port", "type": "u32"}]}]})");
  const backplane::Manifest router = manifest_of(R"({"simulator": "b", "protocols": [
    {"name": "ip", "required": true, "items": [{"name": "to", "type": "u32", "required": true}]}]})");
  EXPECT_EQ(consensus_table(backplane::reach_consensus({host, router})), R"(protocol / item  type  unit  a          b
ip                           required   required
  sum            u32         defaulted  discarded
  to             u32         required   required
  ttl            u8    hops  defaulted  baggage
tcp                          optional   baggage
  port           u32         optional   baggage

note: item "sum" of "ip", registered by "a", is discarded by "b"

The federation can run: 0 errors, 0 warnings.
)");
}

}  // namespace
}  // namespace dsb::launcher
