#pragma once

#include <cstdint>
#include <vector>

#include "messages/copies.hpp"
#include "messages/forms.hpp"
#include "messages/layout.hpp"
#include "registration/registry.hpp"

namespace dsb::backplane {

/// The paper's ExportMessage. It allocates only for a new form, or a message that is larger than any before.
class Exporter {
 public:
  /// Both must outlive the exporter.
  Exporter(const Registry& registry, const MessageLayout& layout);

  /// The message is valid until the next call. Throws MessageError.
  MessageView export_message(const void* packet, MessageView baggage);

  /// With this, a packet without baggage can be written straight to where it goes. Null if its form is not known.
  [[gnu::always_inline]] const ExportForm* form_of(const void* packet) {
    return forms_.find(static_cast<const std::uint8_t*>(packet));
  }

 private:
  /// A plain field that is absent while it has one value.
  struct Sentinel {
    std::uint64_t value;
    std::uint32_t field;
    Slot slot;
  };

  /// A number that needs nothing but its callback.
  struct Call {
    Callback<dsb_export_fn> export_value;
    Slot slot;
    const dsb_item* item;
  };

  struct Bound {
    Slot slot;
    const dsb_item* item;  ///< Null for a variable item that is not registered here.
  };

  struct Plan {
    bool always = false;       ///< Every packet holds the protocol.
    bool only_copies = false;  ///< The block is one head word and `copies`, with no slot left over.
    std::uint32_t fixed_size = 0;
    std::uint64_t first_word = 0;  ///< Of `head`.
    Copies copies;
    /// A block can be part of a form unless it needs a callback for more than absence, or has one of `formless_bits`.
    bool has_forms = false;
    std::uint64_t formless_bits = 0;
    std::size_t id = 0;
    const dsb_protocol* protocol = nullptr;
    std::vector<std::uint64_t> head;  ///< With the items of `copies` and `calls`, which are seldom absent.
    std::vector<Sentinel> sentinels;
    std::vector<Call> calls;
    std::vector<Bound> others;    ///< The remaining items of fixed length.
    std::vector<Bound> variable;  ///< All of the protocol's, in order.
  };

  static Plan make_plan(std::size_t id, const dsb_protocol& protocol, const BlockLayout& layout);
  static bool exists(const Plan& plan, const std::uint8_t* packet);

  /// Notes which of the protocol's blocks can be part of a form.
  static void plan_forms(Plan& plan);
  void learn_form(MessageView message);

  MessageView export_with_baggage(const std::uint8_t* packet, MessageView baggage);
  /// These write at `out`, and return the end of what they wrote. `buffer_` may have moved by then.
  std::uint8_t* write_block(const Plan& plan, const std::uint8_t* packet, const std::uint8_t* carried,
                            std::uint8_t* out);
  std::uint8_t* write_variable_items(const Plan& plan, const std::uint8_t* packet, const std::uint8_t* carried,
                                     std::uint8_t* block);
  std::ptrdiff_t export_bytes(const dsb_item& item, const std::uint8_t* packet, std::size_t position);

  const MessageLayout& layout_;
  std::vector<Plan> plans_;
  Forms<ExportForm> forms_;
  bool has_forms_ = true;  ///< No callback says which protocols exist.
  std::vector<MessageView> carried_values_;
  std::vector<std::uint8_t> buffer_;
  /// The buffer always has this much room after a fresh variable item, which is enough for all else.
  std::size_t headroom_;
};

}  // namespace dsb::backplane
