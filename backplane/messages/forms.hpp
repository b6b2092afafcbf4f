#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "messages/copies.hpp"
#include "registration/registry.hpp"

/// A form is all the messages that hold the same protocols and items, none of variable length. They differ only in
/// their slots, so once one has gone item by item, the others need a few comparisons and one list of copies. Nearly all
/// of a simulator's packets have one of two or three forms.
namespace dsb::backplane {

/// A byte of a native packet.
struct FixedByte {
  std::uint32_t offset;
  std::uint8_t value;
};

/// Where each byte of a buffer comes from. A later call overrides an earlier one, as a later write would.
class ByteSources {
 public:
  void copy(std::uint32_t from, std::uint32_t to, std::uint32_t size) {
    for (std::uint32_t byte = 0; byte < size; ++byte) sources_[to + byte] = {true, from + byte};
  }

  /// Bytes beyond the eighth are zero.
  void fix(std::uint32_t to, std::uint64_t number, std::uint32_t size) {
    for (std::uint32_t byte = 0; byte < size; ++byte, number >>= 8U) {
      sources_[to + byte] = {false, static_cast<std::uint8_t>(number)};
    }
  }

  /// Neighbours are joined into the widest copies that fit.
  [[nodiscard]] Copies copies() const {
    Copies joined;
    for (auto next = sources_.begin(); next != sources_.end();) {
      const auto [to, first] = *next++;
      if (!first.is_copied) continue;
      std::uint32_t size = 1;
      for (; next != sources_.end() && next->first == to + size; ++next, ++size) {
        if (!next->second.is_copied || next->second.value != first.value + size) break;
      }
      for (std::uint32_t done = 0, width = 0; done < size; done += width) {
        width = std::min(std::bit_floor(size - done), 8U);
        joined.add(first.value + done, to + done, width);
      }
    }
    return joined;
  }

  [[nodiscard]] std::vector<FixedByte> fixed_bytes() const {
    std::vector<FixedByte> bytes;
    for (const auto& [offset, source] : sources_) {
      if (!source.is_copied) bytes.push_back({offset, static_cast<std::uint8_t>(source.value)});
    }
    return bytes;
  }

 private:
  struct Source {
    bool is_copied;
    std::uint32_t value;  ///< The offset to copy from, or the byte itself.
  };

  std::map<std::uint32_t, Source> sources_;
};

/// How to tell that a native packet makes a message of one form, and to write it.
struct ExportForm {
  static constexpr std::size_t chunk_size = 16;

  [[nodiscard]] bool matches(const std::uint8_t* packet) const {
    for (const FixedByte& byte : equal) {
      if (packet[byte.offset] != byte.value) return false;
    }
    for (const Tag& field : unequal) {
      if (load_sized(packet + field.offset, field.size) == field.value) return false;
    }
    for (const auto& export_value : absent) {
      std::uint8_t no_room = 0;
      if (export_value(packet, &no_room, 0) != DSB_ABSENT) return false;
    }
    return true;
  }

  /// Writes as many bytes as `pattern` has.
  [[gnu::always_inline]] void write(const void* packet, std::uint8_t* out) const {
    const std::uint8_t* const bytes = pattern.data();
    const std::size_t last = pattern.size() - chunk_size;
    for (std::size_t done = 0; done < last; done += chunk_size) std::memcpy(out + done, bytes + done, chunk_size);
    std::memcpy(out + last, bytes + last, chunk_size);
    copies.run(static_cast<const std::uint8_t*>(packet), out);
  }

  /// The tags come first, since a packet may end before the fields of a protocol that it lacks.
  std::vector<FixedByte> equal;
  std::vector<Tag> unequal;
  std::vector<Callback<dsb_export_fn>> absent;  ///< Of the items of variable length.
  std::vector<std::uint8_t> pattern;            ///< One message of the form, of at least `chunk_size` bytes.
  Copies copies;
  std::uint64_t uses = 0;
};

/// How to tell that a message has one form, and to import it.
struct ImportForm {
  struct Head {
    std::uint64_t word;
    std::size_t offset;
  };

  [[nodiscard]] bool matches(MessageView message) const {
    if (message.size() != size || load<std::uint32_t>(message.data()) != header) return false;
    for (const Head& head : heads) {
      if (load<std::uint64_t>(message.data() + head.offset) != head.word) return false;
    }
    return true;
  }

  /// Returns the baggage.
  [[gnu::always_inline]] MessageView read(const std::uint8_t* message, std::uint8_t* packet) {
    copies.run(message, packet);
    for (const FixedByte byte : fixed) packet[byte.offset] = byte.value;
    if (baggage.empty()) return {};
    baggage_copies.run(message, baggage.data());
    return baggage;
  }

  std::size_t size = 0;
  std::uint32_t header = 0;
  std::vector<Head> heads;
  Copies copies;
  std::vector<FixedByte> fixed;       ///< Tags and defaults.
  std::vector<std::uint8_t> baggage;  ///< Of the latest message. Only its slots change.
  Copies baggage_copies;
  std::vector<std::pair<std::size_t, std::size_t>> carried;  ///< Each protocol in the baggage, and its bytes.
  std::uint64_t uses = 0;
};

/// The first few forms that were met, with the most used in front.
template <class Form>
class Forms {
 public:
  /// Counts a use of the form that it finds. The pointer lasts until the next call.
  [[gnu::always_inline]] Form* find(auto subject) {
    for (Form& form : forms_) {
      if (!form.matches(subject)) continue;
      ++form.uses;
      return &form == forms_.data() || (&form - 1)->uses >= form.uses / 2 ? &form : promote(&form);
    }
    return nullptr;
  }

  [[nodiscard]] bool is_full() const { return forms_.size() == most_forms; }
  void add(Form form) { forms_.push_back(std::move(form)); }
  [[nodiscard]] const std::vector<Form>& all() const { return forms_; }

 private:
  static constexpr std::size_t most_forms = 8;

  [[gnu::noinline]] static Form* promote(Form* form) {
    std::swap(*form, *(form - 1));
    return form - 1;
  }

  std::vector<Form> forms_;
};

}  // namespace dsb::backplane
