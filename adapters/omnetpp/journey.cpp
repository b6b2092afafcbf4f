#include "journey.hpp"

#include <algorithm>

namespace dsb::omnetpp_adapter {
namespace {

class Baggage final : public opp::cObject {
 public:
  explicit Baggage(std::shared_ptr<Journey> shared) : journey(std::move(shared)) {}

  [[nodiscard]] const char* getName() const override { return "dsb-baggage"; }
  [[nodiscard]] Baggage* dup() const override { return new Baggage(journey); }

  std::shared_ptr<Journey> journey;
};

}  // namespace

Journey::~Journey() {
  if (ledger != nullptr) ledger->end(*this);
}

void Journey::attach(std::shared_ptr<Journey> journey, opp::cMessage& message) {
  message.addObject(new Baggage(std::move(journey)));
}

Journey* Journey::in(const opp::cObject& object) {
  return typeid(object) == typeid(Baggage) ? static_cast<const Baggage&>(object).journey.get() : nullptr;
}

Journey* Journey::of(opp::cMessage& message) {
  const opp::cArray* const objects = message.getParListPtr();
  for (int index = 0; objects != nullptr && index < objects->size(); ++index) {
    if (!objects->exist(index)) continue;
    if (Journey* const journey = in(*objects->get(index))) return journey;
  }
  return nullptr;
}

Ledger::Ledger(Report report, const std::vector<Node>& nodes, const std::vector<Subnet>& subnets) : report_(report) {
  for (const Node& node : nodes) addresses_.push_back(node.address);
  std::sort(addresses_.begin(), addresses_.end());
  for (const Subnet& subnet : subnets) {
    if (subnet.node != nullptr) subnets_.push_back(subnet);
  }
}

bool Ledger::holds(std::uint32_t address) const {
  return std::binary_search(addresses_.begin(), addresses_.end(), address) ||
         std::any_of(subnets_.begin(), subnets_.end(), [&](const Subnet& subnet) { return subnet.contains(address); });
}

void Ledger::enter(Journey& journey, const PacketId& id) {
  journey.ledger = this;
  journey.id = id;
  journey.ends_here = holds(id.destination);
  ++inside_;
}

void Ledger::leave(Journey* journey) {
  // A model may answer with the very packet that it was sent.
  if (journey != nullptr && journey->ledger != nullptr && journey->ends_here) end(*journey);
  if (journey == nullptr || journey->ledger == nullptr) {
    report_.count(DSB_CREATED);
    return;
  }
  journey->ledger = nullptr;
  --inside_;
}

void Ledger::end(Journey& journey) {
  journey.ledger = nullptr;
  if (is_closed_) return;
  --inside_;
  if (journey.ends_here) {
    report_.delivery(to_nanoseconds(opp::simTime()), journey.id);
  } else {
    report_.drop(to_nanoseconds(opp::simTime()), journey.id);
  }
}

void Ledger::close() {
  is_closed_ = true;
  report_.count(DSB_IN_FLIGHT, inside_);
}

}  // namespace dsb::omnetpp_adapter
