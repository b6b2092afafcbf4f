#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "messages/copies.hpp"
#include "messages/forms.hpp"
#include "messages/layout.hpp"
#include "registration/registry.hpp"

namespace dsb::backplane {

/// The paper's ImportMessage. It allocates only for a new form, or a message that is larger than any before.
class Importer {
 public:
  /// Both must outlive the importer.
  Importer(const Registry& registry, const MessageLayout& layout);

  /// Returns the baggage, which is empty if there is none and valid until the next call. Throws MessageError.
  [[gnu::always_inline]] MessageView import_message(MessageView message, void* packet) {
    auto* const native = static_cast<std::uint8_t*>(packet);
    ImportForm* const form = forms_.find(message);
    return form != nullptr ? form->read(message.data(), native) : import_by_items(message, native);
  }

  /// The size of all blocks of a protocol that became baggage so far.
  [[nodiscard]] std::uint64_t baggage_bytes(std::size_t protocol) const;

  /// What messages have held that was neither imported nor carried, as in `protocol "x"` or `item "y" of "x"`.
  [[nodiscard]] std::vector<std::string> discarded() const;

 private:
  /// A number that needs nothing but its callback.
  struct Call {
    Callback<dsb_import_fn> import_value;
    Slot slot;
  };

  struct Bound {
    Slot slot;
    const dsb_item* item;
  };

  struct Plan {
    /// A block with this head, which is one word, needs nothing but `copies`.
    std::uint64_t simple_head = 0;
    bool has_simple_head = false;
    bool required = false;
    Copies copies;
    /// A block can be part of a form if its head, masked by `form_mask`, is `form_bits`: it then needs no callback.
    bool has_forms = false;
    std::uint64_t form_mask = 0;
    std::uint64_t form_bits = 0;
    const dsb_protocol* protocol = nullptr;  ///< Null if it is not registered here.
    const BlockLayout* layout = nullptr;
    bool carries_all = false;
    std::vector<std::uint64_t> required_bits;
    std::vector<std::uint64_t> carried_bits;
    std::vector<Call> calls;
    std::vector<Bound> others;    ///< Imported, but not by `copies` or `calls`.
    std::vector<Bound> defaults;  ///< Those that need more than a copy of their zero slot when absent.
    std::vector<Slot> carried;
    std::uint64_t baggage_bytes = 0;
    std::vector<std::uint64_t> seen_bits;  ///< All heads that were not simple, together.
  };

  static Plan make_plan(std::size_t id, const dsb_protocol* protocol, const BlockLayout& layout);
  static void plan_forms(Plan& plan);
  void learn_form(MessageView message, MessageView baggage);
  static void add_sources(const Plan& plan, const std::uint8_t* message, std::uint32_t start, ByteSources& sources);
  MessageView import_by_items(MessageView message, std::uint8_t* packet);
  void import_block(Plan& plan, MessageView block, std::uint8_t* packet);
  void import_items(const Plan& plan, const std::uint8_t* block, std::uint8_t* packet) const;
  void carry(Plan& plan, MessageView block);
  [[noreturn]] static void refuse_missing_items(const Plan& plan, const std::uint8_t* block);
  [[noreturn]] void refuse_missing_protocol(MessageView message);

  const MessageLayout& layout_;
  std::vector<Plan> plans_;  ///< By protocol.
  Forms<ImportForm> forms_;
  std::size_t required_protocols_ = 0;
  std::vector<MessageView> values_;
  std::vector<std::uint8_t> baggage_;
  std::size_t baggage_size_ = 0;
  std::uint32_t baggage_blocks_ = 0;
};

}  // namespace dsb::backplane
