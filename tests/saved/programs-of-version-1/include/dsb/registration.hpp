#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "dsb/dsb.h"

/// Binds protocols and items to a simulator's own packet type. Start from dsb::Federate, in federate.hpp.
namespace dsb {

/// The run is over, and its peers and launcher know why.
class Error : public std::runtime_error {
 public:
  Error(dsb_status status, const std::string& message) : std::runtime_error(message), status_(status) {}

  /// Whether the input or the registrations are at fault.
  [[nodiscard]] bool refused() const { return status_ == DSB_REFUSED; }

 private:
  dsb_status status_;
};

/// A view of bytes that something else owns.
class Bytes {
 public:
  Bytes() = default;
  Bytes(const void* data, std::size_t size) : data_(static_cast<const std::uint8_t*>(data)), size_(size) {}
  template <class Container, class = std::enable_if_t<sizeof(*std::declval<const Container&>().data()) == 1>>
  Bytes(const Container& bytes) : Bytes(bytes.data(), bytes.size()) {}

  [[nodiscard]] const std::uint8_t* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] const std::uint8_t* begin() const { return data_; }
  [[nodiscard]] const std::uint8_t* end() const { return data_ + size_; }

 private:
  const std::uint8_t* data_ = nullptr;
  std::size_t size_ = 0;
};

namespace detail {

template <class Value>
inline constexpr bool is_number = std::is_arithmetic_v<Value> || std::is_enum_v<Value>;

template <class Value>
inline constexpr bool is_byte_array = std::is_array_v<Value> && sizeof(std::remove_extent_t<Value>) == 1;
template <class Byte, std::size_t Length>
inline constexpr bool is_byte_array<std::array<Byte, Length>> = sizeof(Byte) == 1;

template <class Value>
struct Unwrapped {
  using Type = Value;
};
template <class Value>
struct Unwrapped<std::optional<Value>> {
  using Type = Value;
};

template <class Value>
constexpr dsb_type type_of() {
  if constexpr (std::is_enum_v<Value>) {
    return type_of<std::underlying_type_t<Value>>();
  } else if constexpr (std::is_same_v<Value, bool>) {
    return DSB_BOOL;
  } else if constexpr (std::is_arithmetic_v<Value>) {
    static_assert(sizeof(Value) <= 8, "a number has at most 64 bits");
    if (std::is_floating_point_v<Value>) return sizeof(Value) == 4 ? DSB_F32 : DSB_F64;
    const int doublings = sizeof(Value) == 8 ? 3 : sizeof(Value) / 2;
    return static_cast<dsb_type>((std::is_signed_v<Value> ? DSB_I8 : DSB_U8) + doublings);
  } else {
    static_assert(is_byte_array<Value> || std::is_convertible_v<Value, Bytes>,
                  "an item is a number, an enum, or a container of bytes");
    return DSB_BYTES;
  }
}

template <class Value>
std::ptrdiff_t write_value(const Value& value, void* room, std::size_t capacity) {
  Bytes bytes;
  if constexpr (is_number<Value>) {
    bytes = Bytes(&value, sizeof value);
  } else {
    bytes = value;
  }
  if (!bytes.empty() && bytes.size() <= capacity) std::memcpy(room, bytes.data(), bytes.size());
  return static_cast<std::ptrdiff_t>(bytes.size());
}

template <class Value>
std::ptrdiff_t write_value(const std::optional<Value>& value, void* room, std::size_t capacity) {
  return value ? write_value(*value, room, capacity) : DSB_ABSENT;
}

/// What an import function is given: a number or array by value, other bytes as a view.
template <class Value>
auto read_value(const void* data, [[maybe_unused]] std::size_t size) {
  if constexpr (is_number<Value> || is_byte_array<Value>) {
    Value value;
    std::memcpy(&value, data, sizeof value);
    return value;
  } else {
    return Bytes(data, size);
  }
}

template <class Member, class Value>
void assign(Member& member, const Value& value) {
  if constexpr (!std::is_same_v<Value, Bytes> || std::is_assignable_v<Member&, Bytes>) {
    member = value;
  } else if constexpr (std::is_same_v<Member, typename Unwrapped<Member>::Type>) {
    member.resize(value.size());
    if (!value.empty()) std::memcpy(member.data(), value.data(), value.size());
  } else {
    assign(member.emplace(), value);
  }
}

/// Owns the C handle, and the functions that its callbacks have as their contexts.
template <class Packet>
struct Binder {
  explicit Binder(const std::string& simulator) : handle(dsb_open(simulator.c_str())) {}
  Binder(const Binder&) = delete;
  Binder& operator=(const Binder&) = delete;
  ~Binder() { dsb_close(handle); }

  void check() const {
    if (dsb_error(handle) != DSB_OK) throw Error(dsb_error(handle), dsb_error_message(handle));
  }

  template <class Function>
  void* keep(Function function) {
    return functions.emplace_back(std::make_shared<Function>(std::move(function))).get();
  }

  template <class Member>
  [[nodiscard]] std::size_t offset_of(const Member& member) const {
    return static_cast<std::size_t>(reinterpret_cast<const char*>(&member) - reinterpret_cast<const char*>(&blank));
  }

  template <class Function>
  static int exists(const void* packet, void* function) {
    return (*static_cast<Function*>(function))(*static_cast<const Packet*>(packet)) ? 1 : 0;
  }

  template <class Function>
  static void notify(void* packet, void* function) {
    (*static_cast<Function*>(function))(*static_cast<Packet*>(packet));
  }

  dsb_federate* handle;
  Packet blank{};
  std::vector<std::shared_ptr<void>> functions;
};

}  // namespace detail

template <class Packet>
class Protocol;

/// A registered item, held as a `Value`. Its settings chain.
template <class Packet, class Value>
class Item {
 public:
  Item required(bool on = true) { return set(dsb_item_set_flag, DSB_REQUIRED, on); }
  /// Simulators that do not know the item carry it along.
  Item baggage(bool on = true) { return set(dsb_item_set_flag, DSB_BAGGAGE, on); }
  /// The simulator holds the number in network byte order.
  Item big_endian() { return set(dsb_item_set_flag, DSB_BIG_ENDIAN, true); }
  Item unit(const std::string& name) { return set(dsb_item_set_unit, name.c_str()); }

  /// The number to import when a message lacks the item. Without a default, a member becomes zero or empty.
  Item default_value(const Value& value) { return set(dsb_item_set_default, &value); }
  /// Sets the default, and leaves the item out of messages while it has that value.
  Item absent_when(const Value& value) { return set(dsb_item_absent_when, &value); }

  /// `exists(const Packet&)` says whether to export the item.
  template <class Exists>
  Item exists(Exists function) {
    return set(dsb_item_on_exists, &Binder::template exists<Exists>, binder_->keep(std::move(function)));
  }

  /// `set_default(Packet&)` is called when a message holds the protocol but not the item.
  template <class SetDefault>
  Item on_default(SetDefault function) {
    return set(dsb_item_on_default, &Binder::template notify<SetDefault>, binder_->keep(std::move(function)));
  }

 private:
  friend class Protocol<Packet>;
  using Binder = detail::Binder<Packet>;

  Item(Binder& binder, dsb_item* handle) : binder_(&binder), handle_(handle) { binder.check(); }

  template <class Setter, class... Arguments>
  Item set(Setter setter, Arguments... arguments) {
    setter(handle_, arguments...);
    binder_->check();
    return *this;
  }

  Binder* binder_;
  dsb_item* handle_;
};

/// A registered protocol. Every packet holds it, unless `exists` or `exists_when` says otherwise.
template <class Packet>
class Protocol {
 public:
  Protocol required(bool on = true) { return set(dsb_protocol_set_flag, DSB_REQUIRED, on); }
  /// Simulators that do not know the protocol carry all of it along.
  Protocol baggage(bool on = true) { return set(dsb_protocol_set_flag, DSB_BAGGAGE, on); }

  /// `exists(const Packet&)` says whether to export the protocol.
  template <class Exists>
  Protocol exists(Exists function) {
    return set(dsb_protocol_on_exists, &Binder::template exists<Exists>, binder_->keep(std::move(function)));
  }

  /// The protocol exists when a member has this value, and importing it sets the member. Needs no callback.
  template <class Value, class Owner>
  Protocol exists_when(Value Owner::* member, std::common_type_t<Value> value) {
    static_assert(detail::is_number<Value>);
    return set(dsb_protocol_exists_when, binder_->offset_of(binder_->blank.*member), sizeof value, &value);
  }

  /// `notify(Packet&)` is called when a message holds the protocol, before its items are imported.
  template <class Notify>
  Protocol on_import(Notify function) {
    return set(dsb_protocol_on_import, &Binder::template notify<Notify>, binder_->keep(std::move(function)));
  }

  /// An item that is a member: `&Packet::ttl`, or for a nested one `&Packet::ip, &Ip::ttl`. Numbers, enums and byte
  /// arrays are copied directly. Strings, byte vectors and std::optional of any of these go through callbacks.
  template <class... Members, std::enable_if_t<(std::is_member_object_pointer_v<Members> && ...), int> = 0>
  auto item(const std::string& name, Members... members) {
    auto& member = (binder_->blank.*....*members);
    using Value = std::remove_reference_t<decltype(member)>;
    if constexpr (detail::is_number<Value> || detail::is_byte_array<Value>) {
      return Item<Packet, Value>(*binder_, dsb_register_field(handle_, name.c_str(), detail::type_of<Value>(),
                                                              binder_->offset_of(member), sizeof member));
    } else {
      return item(
                 name, [=](const Packet& packet) -> const Value& { return (packet.*....*members); },
                 [=](Packet& packet, const auto& value) { detail::assign((packet.*....*members), value); })
          .on_default([=](Packet& packet) { (packet.*....*members) = Value{}; });
    }
  }

  /// An item that is only exported. `get(const Packet&)` returns a number, bytes, or a std::optional of either.
  template <class Get, std::enable_if_t<!std::is_member_object_pointer_v<Get>, int> = 0>
  auto item(const std::string& name, Get get) {
    using Value = ValueOf<Get>;
    Item<Packet, Value> added(*binder_, dsb_register_item(handle_, name.c_str(), detail::type_of<Value>(), 0));
    if constexpr (detail::is_byte_array<Value>) added.set(dsb_item_set_length, sizeof(Value));
    const dsb_export_fn export_value = [](const void* packet, void* room, std::size_t capacity, void* function) {
      return detail::write_value((*static_cast<Get*>(function))(*static_cast<const Packet*>(packet)), room, capacity);
    };
    return added.set(dsb_item_on_export, export_value, binder_->keep(std::move(get)));
  }

  /// Also imported, by `put(Packet&, value)`. Bytes of variable length come as dsb::Bytes.
  template <class Get, class Put, std::enable_if_t<!std::is_member_object_pointer_v<Get>, int> = 0>
  auto item(const std::string& name, Get get, Put put) {
    const dsb_import_fn import_value = [](void* packet, const void* value, std::size_t size, void* function) {
      (*static_cast<Put*>(function))(*static_cast<Packet*>(packet), detail::read_value<ValueOf<Get>>(value, size));
    };
    return item(name, std::move(get)).set(dsb_item_on_import, import_value, binder_->keep(std::move(put)));
  }

 private:
  template <class>
  friend class Federate;
  using Binder = detail::Binder<Packet>;

  template <class Get>
  using ValueOf = typename detail::Unwrapped<std::decay_t<std::invoke_result_t<Get&, const Packet&>>>::Type;

  Protocol(Binder& binder, dsb_protocol* handle) : binder_(&binder), handle_(handle) { binder.check(); }

  template <class Setter, class... Arguments>
  Protocol set(Setter setter, Arguments... arguments) {
    setter(handle_, arguments...);
    binder_->check();
    return *this;
  }

  Binder* binder_;
  dsb_protocol* handle_;
};

}  // namespace dsb
