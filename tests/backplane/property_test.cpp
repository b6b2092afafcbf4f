// Random registrations and messages pass through chains of simulators, in the library and in the paper's model.

#include <gtest/gtest.h>

#include <deque>
#include <random>

#include "codec.hpp"
#include "paper_model.hpp"

namespace dsb::backplane {
namespace {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  std::size_t below(std::size_t bound) { return engine_() % bound; }
  bool percent(std::size_t chance) { return below(100) < chance; }
  std::string bytes(std::size_t size) {
    std::string text(size, 0);
    for (char& byte : text) byte = static_cast<char>(engine_());
    return text;
  }

 private:
  std::mt19937_64 engine_;
};

constexpr std::size_t most_protocols = 4;
constexpr std::size_t most_items = 60;

struct Cell {
  char field[8] = {};
  bool present = false;
  char bytes[39] = {};
  std::size_t size = 0;
};

struct NativePacket {
  std::uint8_t holds[most_protocols] = {};
  Cell cells[most_protocols * most_items];
};

enum class Holding { field, big_endian_field, sentinel_field, guarded_field, callbacks, export_only };

/// One way to hold one item, with the conversions between the model's value and the native packet.
struct HeldItem {
  std::string protocol;
  std::string name;
  std::size_t cell;
  std::size_t size;  ///< 0 if it varies.
  Holding holding;
  std::string default_value;

  [[nodiscard]] bool is_field() const { return holding < Holding::callbacks; }

  [[nodiscard]] std::string native_order(std::string value) const {
    if (holding == Holding::big_endian_field) std::reverse(value.begin(), value.end());
    return value;
  }

  void put(NativePacket& packet, const std::string& value) const {
    Cell& held = packet.cells[cell];
    held.present = true;
    held.size = native_order(value).copy(is_field() ? held.field : held.bytes, value.size());
  }

  [[nodiscard]] std::string get(const NativePacket& packet) const {
    const Cell& held = packet.cells[cell];
    return native_order(is_field() ? std::string(held.field, size) : std::string(held.bytes, held.size));
  }
};

const HeldItem& held_item(void* context) { return *static_cast<const HeldItem*>(context); }

int cell_is_present(const void* packet, void* item) {
  return static_cast<const NativePacket*>(packet)->cells[held_item(item).cell].present ? 1 : 0;
}

std::ptrdiff_t export_cell(const void* packet, void* room, std::size_t capacity, void* item) {
  if (cell_is_present(packet, item) == 0) return DSB_ABSENT;
  const std::string value = held_item(item).get(*static_cast<const NativePacket*>(packet));
  if (value.size() <= capacity) value.copy(static_cast<char*>(room), value.size());
  return static_cast<std::ptrdiff_t>(value.size());
}

void import_cell(void* packet, const void* value, std::size_t size, void* item) {
  held_item(item).put(*static_cast<NativePacket*>(packet), {static_cast<const char*>(value), size});
}

void default_cell(void* packet, void* item) {
  held_item(item).put(*static_cast<NativePacket*>(packet), held_item(item).default_value);
}

/// The items that simulators choose from, by protocol.
using Universe = std::vector<std::vector<ManifestItem>>;

Universe random_universe(Dice& dice) {
  Universe universe(1 + dice.below(most_protocols));
  for (std::vector<ManifestItem>& items : universe) {
    items.resize(dice.percent(8) ? 46 + dice.below(most_items - 46) : dice.below(7));
    for (ManifestItem& item : items) {
      item.name = std::to_string(&item - items.data());
      item.type = dice.percent(25) ? DSB_BYTES : static_cast<dsb_type>(DSB_U8 + dice.below(10));
      if (item.type == DSB_BYTES && dice.percent(30)) item.length = 1 + dice.below(8);
    }
  }
  return universe;
}

class RandomSimulator {
 public:
  /// With `mostly_fields`, it holds packets as an engine does, and many of its messages have forms.
  RandomSimulator(const Universe& universe, Dice& dice, bool mostly_fields = false) : mostly_fields_(mostly_fields) {
    for (std::size_t index = 0; index < universe.size(); ++index) {
      if (dice.percent(75)) add_protocol(index, universe[index], dice);
    }
  }

  /// Fills a native packet, and returns what it holds.
  paper::Contents invent(NativePacket& packet, Dice& dice) const {
    paper::Contents contents;
    for (const auto& [name, index] : protocols_) {
      packet.holds[index] = always_[index] || dice.percent(80) ? 1 : 0;
      if (packet.holds[index] != 0) contents[name];
    }
    for (const HeldItem& item : items_) {
      std::string value = dice.bytes(item.size != 0 ? item.size : dice.below(sizeof(Cell::bytes)));
      bool absent = item.holding > Holding::big_endian_field && dice.percent(mostly_fields_ ? 70 : 25);
      if (item.holding == Holding::sentinel_field) {
        if (absent) value = item.default_value;
        absent = value == item.default_value;
      }
      item.put(packet, value);
      packet.cells[item.cell].present = !absent;
      if (!absent && contents.contains(item.protocol)) contents[item.protocol][item.name] = value;
    }
    return contents;
  }

  /// A protocol that always exists has no mark, so `message` says whether to look at it.
  [[nodiscard]] paper::Contents read(const NativePacket& packet, const paper::Contents& message) const {
    paper::Contents contents;
    for (const auto& [name, index] : protocols_) {
      if (always_[index] ? message.contains(name) : packet.holds[index] == 1) contents[name];
    }
    for (const HeldItem& item : items_) {
      if (contents.contains(item.protocol) && item.holding != Holding::export_only) {
        contents[item.protocol][item.name] = item.get(packet);
      }
    }
    return contents;
  }

  Registry registry;
  paper::Simulator model;

 private:
  void add_protocol(std::size_t index, const std::vector<ManifestItem>& items, Dice& dice) {
    const std::string name = "protocol " + std::to_string(index);
    protocols_[name] = index;
    paper::Protocol& modelled = model[name] = {dice.percent(5), dice.percent(25), {}};
    dsb_protocol& protocol = registry.add_protocol(name.c_str(), flags(modelled.required, modelled.baggage));
    always_[index] = dice.percent(30);
    const std::uint8_t held = 1;
    if (!always_[index]) protocol.set_tag(offsetof(NativePacket, holds) + index, 1, &held);
    const bool only_fields = dice.percent(30);
    for (const ManifestItem& item : items) {
      if (!dice.percent(75)) continue;
      const std::size_t size = size_of(item.type, item.length);
      Holding holding = only_fields ? Holding::field : static_cast<Holding>(dice.below(6));
      if (mostly_fields_ && dice.percent(90)) holding = dice.percent(30) ? Holding::sentinel_field : Holding::field;
      const bool needs_number = holding == Holding::big_endian_field || holding == Holding::sentinel_field;
      if ((size == 0 && holding < Holding::callbacks) || (item.type == DSB_BYTES && needs_number)) {
        holding = Holding::callbacks;
      }
      HeldItem& added = items_.emplace_back(
          HeldItem{name, item.name, index * most_items + (&item - items.data()), size, holding, std::string(size, 0)});
      const bool required = dice.below(8 * items.size()) == 0;
      const bool baggage = dice.percent(25);
      bind(protocol, item, added, dice).set_flag(flags(required, baggage), true);
      modelled.items[item.name] = {required, baggage, holding != Holding::export_only, added.default_value};
    }
  }

  static dsb_item& bind(dsb_protocol& protocol, const ManifestItem& declared, HeldItem& held, Dice& dice) {
    const char* name = declared.name.c_str();
    const std::size_t offset = offsetof(NativePacket, cells) + held.cell * sizeof(Cell);
    dsb_item& item = held.is_field() ? protocol.add_field(name, declared.type, offset, held.size)
                                     : protocol.add_item(name, declared.type, 0);
    if (declared.length != 0) item.set_length(declared.length);
    if (held.holding == Holding::big_endian_field) item.set_flag(DSB_BIG_ENDIAN, true);
    if (held.holding == Holding::guarded_field) item.exists = {cell_is_present, &held};
    if (!held.is_field()) item.export_value = {export_cell, &held};
    if (held.holding == Holding::callbacks) item.import_value = {import_cell, &held};
    item.absent_at_default = held.holding == Holding::sentinel_field;

    if (held.is_field() && !item.absent_at_default && dice.percent(50)) return item;
    if (dice.percent(70)) held.default_value = dice.bytes(held.size);
    if (item.is_number() && (item.absent_at_default || dice.percent(50))) {
      item.set_default_value(held.native_order(held.default_value).data());
    } else {
      item.set_default = {default_cell, &held};
    }
    return item;
  }

  static unsigned flags(bool required, bool baggage) {
    return (required ? DSB_REQUIRED : 0) | (baggage ? DSB_BAGGAGE : 0);
  }

  bool mostly_fields_;
  std::map<std::string, std::size_t> protocols_;
  bool always_[most_protocols] = {};
  std::deque<HeldItem> items_;
};

/// How often each outcome was met, so that the test cannot pass by never meeting one.
struct Outcomes {
  std::size_t refused = 0;
  std::size_t failed = 0;
  std::size_t hops = 0;
  std::size_t with_baggage = 0;
};

void follow_a_packet(const std::deque<RandomSimulator>& simulators, std::deque<Codec>& codecs,
                     const paper::Federation& model, Dice& dice, Outcomes& outcomes) {
  paper::Contents carried;
  std::vector<std::uint8_t> baggage;
  std::size_t sender = dice.below(simulators.size());
  for (int hop = 0; hop < 6; ++hop) {
    NativePacket packet;
    const paper::Contents expected = paper::export_message(simulators[sender].invent(packet, dice), carried);
    const MessageView message = codecs[sender].exporter.export_message(&packet, baggage);

    const std::size_t receiver = dice.below(simulators.size());
    NativePacket arrived;
    for (Cell& cell : arrived.cells) std::memset(cell.field, 0x55, sizeof cell.field);
    if (!paper::satisfies(model[receiver], expected)) {
      ASSERT_THROW(codecs[receiver].importer.import_message(message, &arrived), MessageError);
      ++outcomes.failed;
      return;
    }
    baggage = copy_of(codecs[receiver].importer.import_message(message, &arrived));
    carried = paper::baggage_of(model, model[receiver], expected);
    ASSERT_EQ(simulators[receiver].read(arrived, expected), paper::imported_packet(model[receiver], expected));
    ASSERT_EQ(baggage.empty(), carried.empty());
    ++outcomes.hops;
    outcomes.with_baggage += baggage.empty() ? 0 : 1;
    sender = receiver;
  }
}

TEST(Property, ChainsOfSimulatorsFollowThePapersRules) {
  Outcomes outcomes;
  for (std::uint64_t seed = 0; seed < 500 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Dice dice(seed);
    const Universe universe = random_universe(dice);
    std::deque<RandomSimulator> simulators;
    paper::Federation model;
    std::vector<const Registry*> registries;
    for (std::size_t count = 2 + dice.below(4); count != 0; --count) {
      model.push_back(simulators.emplace_back(universe, dice).model);
      registries.push_back(&simulators.back().registry);
    }
    const Consensus consensus = consensus_of(registries);
    ASSERT_EQ(consensus.errors.empty(), paper::can_run(model));
    if (!consensus.errors.empty()) {
      ++outcomes.refused;
      continue;
    }
    std::deque<Codec> codecs;
    for (const Registry* registry : registries) codecs.emplace_back(*registry, consensus);
    for (int packet = 0; packet < 4; ++packet) follow_a_packet(simulators, codecs, model, dice, outcomes);
  }
  EXPECT_GT(outcomes.refused, 50U);
  EXPECT_GT(outcomes.failed, 100U);
  EXPECT_GT(outcomes.with_baggage, 2000U);
  EXPECT_GT(outcomes.hops - outcomes.with_baggage, 1000U);
}

/// What importing a message leaves: the packet's bytes and the baggage, or nothing if it is refused.
std::vector<std::uint8_t> imported_by(Codec& codec, MessageView message) try {
  const auto packet = std::make_unique<NativePacket>();
  for (Cell& cell : packet->cells) std::memset(cell.field, 0x55, sizeof cell.field);
  std::vector<std::uint8_t> result = copy_of(codec.importer.import_message(message, packet.get()));
  result.insert(result.end(), std::begin(packet->holds), std::end(packet->holds));
  for (const Cell& cell : packet->cells) {
    result.insert(result.end(), std::begin(cell.field), std::end(cell.field));
    result.insert(result.end(), cell.bytes, cell.bytes + cell.size);
    result.push_back(cell.present ? 1 : 0);
  }
  return result;
} catch (const MessageError&) {
  return {};
}

// A new codec knows no forms, and so goes item by item, which the test above compares with the paper.
TEST(Property, FormsChangeNoByte) {
  std::size_t by_form = 0;
  std::size_t by_items = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Dice dice(seed);
    const Universe universe = random_universe(dice);
    const RandomSimulator sender(universe, dice, true);
    const RandomSimulator receiver(universe, dice, true);
    const Consensus consensus = consensus_of({&sender.registry, &receiver.registry});
    if (!consensus.errors.empty()) continue;
    Codec sending(sender.registry, consensus);
    Codec receiving(receiver.registry, consensus);
    std::vector<std::uint64_t> baggage_bytes(consensus.protocols.size());
    for (int count = 0; count < 20; ++count) {
      NativePacket packet;
      sender.invent(packet, dice);
      ++(sending.exporter.form_of(&packet) != nullptr ? by_form : by_items);
      const std::vector<std::uint8_t> message = copy_of(sending.exporter.export_message(&packet, {}));
      ASSERT_EQ(message, copy_of(Codec(sender.registry, consensus).exporter.export_message(&packet, {})));
      Codec fresh(receiver.registry, consensus);
      ASSERT_EQ(imported_by(receiving, message), imported_by(fresh, message));
      for (std::size_t id = 0; id < baggage_bytes.size(); ++id) {
        ASSERT_EQ(receiving.importer.baggage_bytes(id), baggage_bytes[id] += fresh.importer.baggage_bytes(id));
      }
    }
  }
  EXPECT_GT(by_form, 500U);
  EXPECT_GT(by_items, 500U);
}

}  // namespace
}  // namespace dsb::backplane
