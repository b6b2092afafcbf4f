#pragma once

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "model/field.hpp"
#include "wireless/frame.hpp"

namespace dsb::wireless {

/// The radios of a field, in this federate and in others. It stands in for ARP.
class Roster {
 public:
  struct Member {
    model::NodeIndex node;  ///< It may be remote.
    model::NodeId id;
    model::Address address;
    std::uint32_t cell;      ///< Counts the field's cells.
    std::uint32_t federate;  ///< Of a remote one.
    std::uint64_t identity;  ///< Of its random streams.
  };

  Roster(const model::Network& network, const model::FieldCells& cells) {
    for (std::uint32_t place = 0; place < cells.size(); ++place) {
      const model::Cell& cell = network.cells[cells[place]];
      first_radios_.push_back(size());
      for (const model::Radio& radio : cell.radios) {
        const model::NodeId id = model::id_of(network, radio);
        const model::Address address = model::address_of(network, radio);
        by_address_.emplace_back(place, address, size());
        members_.push_back(
            {radio.node, id, address, place, radio.elsewhere ? radio.elsewhere->federate : 0,
             std::uint64_t{static_cast<std::uint32_t>(cell.id)} << 32U | static_cast<std::uint32_t>(id)});
      }
    }
    std::ranges::sort(by_address_);
  }

  [[nodiscard]] RadioIndex size() const { return static_cast<RadioIndex>(members_.size()); }
  const Member& operator[](RadioIndex radio) const { return members_[radio]; }
  [[nodiscard]] bool is_local(RadioIndex radio) const { return members_[radio].node != model::remote; }
  [[nodiscard]] std::size_t local_size() const {
    return std::ranges::count_if(members_, [](const Member& member) { return member.node != model::remote; });
  }
  [[nodiscard]] RadioIndex first_radio(std::uint32_t cell) const { return first_radios_[cell]; }

  [[nodiscard]] std::optional<RadioIndex> radio_at(std::uint32_t cell, model::Address address) const {
    const auto found = std::ranges::lower_bound(by_address_, std::tuple(cell, address, RadioIndex{0}));
    if (found == by_address_.end() || std::get<0>(*found) != cell || std::get<1>(*found) != address)
      return std::nullopt;
    return std::get<2>(*found);
  }

  /// Calls `visit(radio, model::Radio)` for each of this federate's. The arguments are the constructor's.
  void for_each_local(const model::Network& network, const model::FieldCells& cells, const auto& visit) const {
    for (RadioIndex radio = 0; radio < size(); ++radio) {
      const std::uint32_t cell = members_[radio].cell;
      if (is_local(radio)) visit(radio, network.cells[cells[cell]].radios[radio - first_radios_[cell]]);
    }
  }

 private:
  std::vector<Member> members_;
  std::vector<RadioIndex> first_radios_;
  std::vector<std::tuple<std::uint32_t, model::Address, RadioIndex>> by_address_;
};

}  // namespace dsb::wireless
