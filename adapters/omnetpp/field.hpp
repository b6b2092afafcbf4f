#pragma once

#include <vector>

#include "clock.hpp"
#include "value.hpp"

namespace dsb::omnetpp_adapter {

/// A field of a message class, read and written through OMNeT++'s class descriptor.
class Field {
 public:
  /// Those that the model's own .msg files declare. The members of a structure are fields such as "position.x".
  /// Throws if one of them cannot be set.
  static std::vector<Field> of(const opp::cClassDescriptor& descriptor);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// An array is bytes.
  [[nodiscard]] dsb_type type() const { return is_array_ ? DSB_BYTES : element_type_; }
  [[nodiscard]] bool is_time() const { return !is_array_ && kind_ == Kind::time; }
  /// It has no value to carry, and read() throws unless it is null.
  [[nodiscard]] bool is_pointer() const { return !is_array_ && kind_ == Kind::pointer; }
  [[nodiscard]] const char* declaring_class() const { return place_.descriptor->getFieldDeclaredOn(place_.index); }
  /// Null if the .msg file gives it no such property.
  [[nodiscard]] const char* property(const char* key) const {
    return place_.descriptor->getFieldProperty(place_.index, key);
  }

  [[nodiscard]] Value read(const opp::any_ptr& object) const;
  /// Returns false if a time had to be rounded. A descriptor takes times only as doubles.
  bool write(const opp::any_ptr& object, const Value& value) const;

 private:
  enum class Kind : std::uint8_t { boolean, integer, wide_unsigned, real, time, text, structure, pointer };
  struct Place {
    const opp::cClassDescriptor* descriptor;
    int index;
  };

  Field(Place place, std::vector<Place> path, std::string name);
  static void collect(const opp::cClassDescriptor& descriptor, const std::vector<Place>& path,
                      const std::string& prefix, std::vector<Field>& fields);
  void classify();
  [[nodiscard]] const opp::cClassDescriptor& structure() const;
  [[nodiscard]] opp::any_ptr holder_in(opp::any_ptr object) const;
  [[nodiscard]] Value read_element(const opp::any_ptr& holder, int element) const;
  [[nodiscard]] std::int64_t read_ticks(const opp::any_ptr& holder, int element) const;
  bool write_element(const opp::any_ptr& holder, int element, const Value& value) const;

  Place place_;
  std::vector<Place> path_;  // The structures that it is in, from the outermost.
  std::string name_;
  bool is_array_;
  Kind kind_ = Kind::text;
  dsb_type element_type_ = DSB_BYTES;
  std::vector<Field> members_;  // Of each structure in an array.
};

}  // namespace dsb::omnetpp_adapter
