// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-address.h>

#include <algorithm>
#include <string>
#include <vector>

#include "dsb/federate.hpp"
#include "packet_codec.hpp"
#include "schemas/wording.hpp"

namespace dsb::ns3_adapter {

inline std::string text_of(ns3::Ipv4Address address) { return schemas::dotted(address.Get()); }

inline std::string text_of(const Subnet& subnet) {
  return text_of(ns3::Ipv4Address(subnet.address)) + '/' + std::to_string(subnet.prefix_length);
}

/// Whose an address is, as far as the scenario says.
class AddressBook {
 public:
  explicit AddressBook(const Federate<Items>& federate)
      : first_(dsb_get_run(federate.handle())->first_address),
        count_(dsb_get_run(federate.handle())->address_count),
        subnets_(&federate.subnets()) {}

  /// It is the address of one of the scenario's nodes.
  [[nodiscard]] bool is_scenarios(ns3::Ipv4Address address) const { return address.Get() - first_ < count_; }

  /// Null if it is in no node's `networks`.
  [[nodiscard]] const Subnet* subnet_of(ns3::Ipv4Address address) const {
    const auto beyond = std::partition_point(subnets_->begin(), subnets_->end(),
                                             [&](const Subnet& subnet) { return subnet.address <= address.Get(); });
    return beyond != subnets_->begin() && beyond[-1].contains(address.Get()) ? &beyond[-1] : nullptr;
  }

  /// It is in the `networks` of one of this federate's nodes.
  [[nodiscard]] bool is_declared(ns3::Ipv4Address address) const {
    const Subnet* const subnet = subnet_of(address);
    return subnet != nullptr && subnet->node != nullptr;
  }

  /// The federation has it, and the program's own routing cannot know it.
  [[nodiscard]] bool is_foreign(ns3::Ipv4Address address) const {
    const Subnet* const subnet = subnet_of(address);
    return subnet != nullptr ? subnet->node == nullptr : is_scenarios(address);
  }

  [[nodiscard]] std::string scenario_range() const {
    return text_of(ns3::Ipv4Address(first_)) + " to " + text_of(ns3::Ipv4Address(first_ + count_ - 1));
  }

 private:
  std::uint32_t first_;
  std::uint32_t count_;
  const std::vector<Subnet>* subnets_;
};

}  // namespace dsb::ns3_adapter
