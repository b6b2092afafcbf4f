#include "backplane/consensus.hpp"

#include <fmt/core.h>

#include <array>
#include <map>
#include <tuple>

#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"

namespace dsb::backplane {
namespace {

/// What each simulator declared under one name, or null.
template <class Declaration>
using Declarations = std::vector<const Declaration*>;
template <class Declaration>
using Catalogue = std::map<std::string_view, Declarations<Declaration>>;

/// The ranks of some simulators, in ascending order.
using Group = std::vector<std::uint32_t>;

/// Beyond this many names that only some simulators know, comparing all pairs would hold up the start.
constexpr std::size_t max_compared_names = 2000;

template <class Declaration>
void enter(Catalogue<Declaration>& catalogue, const std::vector<Declaration>& list, std::size_t rank,
           std::size_t simulators) {
  for (const Declaration& declared : list) {
    catalogue.try_emplace(declared.name, simulators).first->second[rank] = &declared;
  }
}

template <class Declaration>
Role role_of(const Declaration* declared, bool carried) {
  if (declared == nullptr) return carried ? Role::baggage : Role::discarded;
  return declared->required ? Role::required : Role::optional;
}

template <class Declaration>
bool anyone_sets(const Declarations<Declaration>& declared, bool Declaration::* flag) {
  return std::any_of(declared.begin(), declared.end(), [&](const Declaration* one) { return one && one->*flag; });
}

class ConsensusFinder {
 public:
  explicit ConsensusFinder(const std::vector<Manifest>& manifests) {
    Catalogue<ManifestProtocol> protocols;
    for (const Manifest& manifest : manifests) {
      enter(protocols, manifest.protocols, result.simulators.size(), manifests.size());
      result.simulators.push_back(manifest.simulator);
    }
    if (protocols.size() > max_protocols) {
      result.errors.push_back(fmt::format("there are {} protocols; the limit is {}", protocols.size(), max_protocols));
    }
    for (const auto& [name, declared] : protocols) agree_on_protocol(name, declared);
    point_out_near_misses(protocols, standard_manifest().protocols,
                          [](std::string_view name) { return "protocol " + schemas::quote(name); });
  }

  Consensus result;

 private:
  template <class Predicate>
  [[nodiscard]] Group those(Predicate predicate) const {
    Group group;
    for (std::size_t rank = 0; rank < result.simulators.size(); ++rank) {
      if (predicate(rank)) group.push_back(rank);
    }
    return group;
  }

  template <class Declaration>
  [[nodiscard]] Group registering(const Declarations<Declaration>& declared) const {
    return those([&](std::size_t rank) { return declared[rank] != nullptr; });
  }

  template <class Declaration>
  [[nodiscard]] Group lacking(const Declarations<Declaration>& declared) const {
    return those([&](std::size_t rank) { return declared[rank] == nullptr; });
  }

  template <class Declaration>
  [[nodiscard]] Group requiring(const Declarations<Declaration>& declared, bool required = true) const {
    return those([&](std::size_t rank) { return declared[rank] != nullptr && declared[rank]->required == required; });
  }

  [[nodiscard]] std::string names(const Group& group) const { return schemas::quoted_names(result.simulators, group); }

  void agree_on_protocol(std::string_view name, const Declarations<ManifestProtocol>& declared) {
    ManifestProtocol& protocol = result.protocols.emplace_back();
    protocol.name = name;
    protocol.required = anyone_sets(declared, &ManifestProtocol::required);
    protocol.baggage = anyone_sets(declared, &ManifestProtocol::baggage);
    ProtocolRoles& roles = result.roles.emplace_back();
    for (const ManifestProtocol* one : declared) roles.protocol.push_back(role_of(one, protocol.baggage));

    Catalogue<ManifestItem> items;
    for (const std::size_t rank : registering(declared)) enter(items, declared[rank]->items, rank, declared.size());
    if (items.size() > max_items) {
      result.errors.push_back(
          fmt::format("protocol {} has {} items; the limit is {}", schemas::quote(name), items.size(), max_items));
    }
    for (const auto& [item_name, item] : items) {
      protocol.items.push_back(agree_on_item(name, item_name, item));
      roles.items.push_back(item_roles(protocol.items.back(), item, roles.protocol));
      check_required_item(protocol, declared, item);
      list_discards(item_title(name, item_name), item, roles.items.back());
    }
    check_required_protocol(protocol, declared);
    const ManifestProtocol* standard = find_named(standard_manifest().protocols, name);
    point_out_near_misses(items, standard != nullptr ? standard->items : std::vector<ManifestItem>{},
                          [&](std::string_view item) { return item_title(name, item); });
  }

  ManifestItem agree_on_item(std::string_view protocol, std::string_view name,
                             const Declarations<ManifestItem>& declared) {
    std::map<std::string, Group> types;
    std::map<std::string, Group> units;
    ManifestItem item = *declared[registering(declared).front()];
    for (const std::size_t rank : registering(declared)) {
      const ManifestItem& one = *declared[rank];
      types[type_name(one.type, one.length)].push_back(rank);
      if (one.unit.empty()) continue;
      units[schemas::quote(one.unit)].push_back(rank);
      item.unit = one.unit;
    }
    item.required = anyone_sets(declared, &ManifestItem::required);
    item.baggage = anyone_sets(declared, &ManifestItem::baggage);
    refuse_differences(item_title(protocol, name), "types", types);
    refuse_differences(item_title(protocol, name), "units", units);
    return item;
  }

  void refuse_differences(const std::string& title, std::string_view what, const std::map<std::string, Group>& uses) {
    if (uses.size() < 2) return;
    std::string list;
    for (const auto& [use, group] : uses)
      list += fmt::format("{}{} in {}", list.empty() ? "" : ", ", use, names(group));
    result.errors.push_back(fmt::format("{} has different {}: {}; convert it in an adapter", title, what, list));
  }

  [[nodiscard]] std::vector<Role> item_roles(const ManifestItem& item, const Declarations<ManifestItem>& declared,
                                             const std::vector<Role>& protocol) const {
    // The protocol can come without the item from a simulator that registers the protocol, or carries part of it.
    bool may_be_missing = false;
    std::vector<Role> roles;
    for (std::size_t rank = 0; rank < declared.size(); ++rank) {
      roles.push_back(role_of(declared[rank], item.baggage || protocol[rank] == Role::baggage));
      may_be_missing |= declared[rank] == nullptr && protocol[rank] <= Role::optional;
    }
    if (may_be_missing) std::replace(roles.begin(), roles.end(), Role::optional, Role::defaulted);
    return roles;
  }

  /// Cases 2, 3 and 4 of the paper.
  void check_required_protocol(const ManifestProtocol& protocol, const Declarations<ManifestProtocol>& declared) {
    const std::string title = "protocol " + schemas::quote(protocol.name);
    const Group absent = lacking(declared);
    if (protocol.required) {
      const std::string demand = fmt::format("{} is required by {}", title, names(requiring(declared)));
      if (!absent.empty()) {
        result.errors.push_back(
            fmt::format("{} but not registered by {}; register it there, or make it optional", demand, names(absent)));
      }
      warn_if_optional(demand, requiring(declared, false));
      return;
    }
    std::string required_items;
    for (const ManifestItem& item : protocol.items) {
      if (item.required) required_items += (required_items.empty() ? "" : ", ") + schemas::quote(item.name);
    }
    if (absent.empty() || required_items.empty()) return;
    result.warnings.push_back(fmt::format("{} has required items ({}) but is not registered by {}, where {}", title,
                                          required_items, names(absent),
                                          protocol.baggage ? "it is carried as baggage"
                                                           : "it is not carried whole; the run fails if it arrives "
                                                             "without them"));
  }

  void check_required_item(const ManifestProtocol& protocol, const Declarations<ManifestProtocol>& protocols,
                           const Declarations<ManifestItem>& declared) {
    const ManifestItem& item = protocol.items.back();
    if (!item.required) return;
    const std::string demand =
        fmt::format("{} is required by {}", item_title(protocol.name, item.name), names(requiring(declared)));
    const Group absent = those([&](std::size_t rank) { return protocols[rank] && !declared[rank]; });
    if (!absent.empty() && protocol.required) {
      result.errors.push_back(
          fmt::format("{} but not registered by {}, and its protocol is required; register it there, or make it "
                      "optional",
                      demand, names(absent)));
    } else if (!absent.empty()) {
      result.warnings.push_back(
          fmt::format("{} but not registered by {}; the run fails if the protocol arrives "
                      "without it",
                      demand, names(absent)));
    }
    warn_if_optional(demand, requiring(declared, false));
  }

  void warn_if_optional(const std::string& demand, const Group& optional) {
    if (optional.empty()) return;
    result.warnings.push_back(
        fmt::format("{} but optional in {}; the run fails if a message arrives without it", demand, names(optional)));
  }

  void list_discards(const std::string& title, const Declarations<ManifestItem>& declared,
                     const std::vector<Role>& roles) {
    const Group discarding = those([&](std::size_t rank) { return roles[rank] == Role::discarded; });
    if (discarding.empty()) return;
    const Group users = registering(declared);
    const std::string text =
        fmt::format("{}, registered by {}, is discarded by {}", title, names(users), names(discarding));
    if (users.size() == 1) {
      result.notes.push_back(text);
    } else {
      result.warnings.push_back(text + "; mark it as baggage to keep it on routes through there");
    }
  }

  /// Two names are suspect when they look alike, no simulator has both, and they are not both standard.
  template <class Declaration, class Title>
  void point_out_near_misses(const Catalogue<Declaration>& catalogue, const std::vector<Declaration>& standard,
                             Title title) {
    struct Use {
      std::string_view name;
      Group group;
      bool standard;
    };
    std::vector<Use> uses;
    for (const auto& [name, declared] : catalogue) {
      if (!lacking(declared).empty())
        uses.push_back({name, registering(declared), find_named(standard, name) != nullptr});
    }
    if (uses.size() > max_compared_names) return;
    // The likelier spelling comes first: the standard one, else the commoner, else the longer.
    std::sort(uses.begin(), uses.end(), [](const Use& left, const Use& right) {
      return std::tuple(left.standard, left.group.size(), left.name.size(), left.name) >
             std::tuple(right.standard, right.group.size(), right.name.size(), right.name);
    });
    for (auto use = uses.begin(); use != uses.end(); ++use) {
      if (use->standard) continue;
      std::vector<std::string_view> candidates;
      for (auto other = uses.begin(); other != use; ++other) {
        const Declarations<Declaration>& declared = catalogue.at(other->name);
        const auto has_both = [&](std::size_t rank) { return declared[rank] != nullptr; };
        if (std::none_of(use->group.begin(), use->group.end(), has_both)) candidates.push_back(other->name);
      }
      const auto meant = schemas::closest_word(use->name, candidates);
      if (!meant) continue;
      result.warnings.push_back(fmt::format("{} is registered by {}; did you mean {}, as in {}?", title(use->name),
                                            names(use->group), schemas::quote(*meant),
                                            names(registering(catalogue.at(*meant)))));
    }
  }
};

}  // namespace

std::string_view name_of(Role role) {
  constexpr std::array<std::string_view, 5> names{"required", "optional", "defaulted", "baggage", "discarded"};
  return names.at(static_cast<std::size_t>(role));
}

Consensus reach_consensus(const std::vector<Manifest>& manifests) { return ConsensusFinder(manifests).result; }

}  // namespace dsb::backplane
