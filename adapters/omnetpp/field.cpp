#include "field.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace dsb::omnetpp_adapter {
namespace {

// Up to here a time survives the trip through a double of seconds.
constexpr double exact_ticks = 0x1p50;

bool is_the_kernels(std::string_view class_name) { return class_name.rfind("omnetpp::", 0) == 0; }

/// The descriptor of an @existingClass shows only what its author chose to.
bool may_hide_fields(const opp::cClassDescriptor& descriptor) {
  const opp::cClassDescriptor* kernels = &descriptor;
  while (kernels != nullptr && !is_the_kernels(kernels->getName())) kernels = kernels->getBaseClassDescriptor();
  // The property is inherited from the kernel's classes, and only its address tells whose it is.
  return descriptor.getProperty("existingClass") !=
         (kernels == nullptr ? nullptr : kernels->getProperty("existingClass"));
}

std::optional<dsb_type> number_type(std::string_view name) {
  static const std::map<std::string_view, dsb_type> types{{"char", detail::type_of<char>()},
                                                          {"short", DSB_I16},
                                                          {"int", DSB_I32},
                                                          {"long", DSB_I64},
                                                          {"unsigned char", DSB_U8},
                                                          {"unsigned short", DSB_U16},
                                                          {"unsigned int", DSB_U32},
                                                          {"unsigned long", DSB_U64},
                                                          {"int8_t", DSB_I8},
                                                          {"int16_t", DSB_I16},
                                                          {"int32_t", DSB_I32},
                                                          {"int64_t", DSB_I64},
                                                          {"uint8_t", DSB_U8},
                                                          {"uint16_t", DSB_U16},
                                                          {"uint32_t", DSB_U32},
                                                          {"uint64_t", DSB_U64},
                                                          {"int8", DSB_I8},
                                                          {"int16", DSB_I16},
                                                          {"int32", DSB_I32},
                                                          {"int64", DSB_I64},
                                                          {"uint8", DSB_U8},
                                                          {"uint16", DSB_U16},
                                                          {"uint32", DSB_U32},
                                                          {"uint64", DSB_U64},
                                                          {"float", DSB_F32},
                                                          {"double", DSB_F64}};
  const auto found = types.find(name);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

/// A descriptor prints a time with all its digits, such as "-12.000000000001ms".
std::int64_t parse_ticks(const std::string& text) {
  const std::size_t unit = text.find_first_not_of("-.0123456789");
  constexpr std::string_view prefixes = "smunpfa";
  int exponent = -opp::SimTime::getScaleExp() - 3 * static_cast<int>(prefixes.find(text.at(unit)));
  std::string digits = text.substr(0, unit);
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  return std::stoll(digits.append(exponent, '0'));
}

}  // namespace

std::vector<Field> Field::of(const opp::cClassDescriptor& descriptor) {
  if (may_hide_fields(descriptor)) {
    throw std::runtime_error("it is an @existingClass, whose descriptor may lack fields; let a .msg file generate it");
  }
  std::vector<Field> fields;
  collect(descriptor, {}, "", fields);
  return fields;
}

void Field::collect(const opp::cClassDescriptor& descriptor, const std::vector<Place>& path, const std::string& prefix,
                    std::vector<Field>& fields) {
  for (int index = 0; index < descriptor.getFieldCount(); ++index) {
    if (is_the_kernels(descriptor.getFieldDeclaredOn(index))) continue;
    Field field({&descriptor, index}, path, prefix + descriptor.getFieldName(index));
    if (field.kind_ != Kind::structure || field.is_array_) {
      fields.push_back(std::move(field));
      continue;
    }
    field.path_.push_back(field.place_);
    collect(field.structure(), field.path_, field.name_ + '.', fields);
  }
}

Field::Field(Place place, std::vector<Place> path, std::string name)
    : place_(place),
      path_(std::move(path)),
      name_(std::move(name)),
      is_array_(place.descriptor->getFieldIsArray(place.index)) {
  classify();
  if (kind_ == Kind::structure && is_array_) collect(structure(), {}, "", members_);
}

void Field::classify() {
  const auto [descriptor, index] = place_;
  const std::string_view type = descriptor->getFieldTypeString(index);
  if (descriptor->getFieldIsPointer(index)) {
    kind_ = Kind::pointer;
  } else if (!descriptor->getFieldIsEditable(index)) {
    kind_ = Kind::structure;
  } else if (type == "bool") {
    kind_ = Kind::boolean;
    element_type_ = DSB_U8;
  } else if (type == "omnetpp::simtime_t" || type == "omnetpp::SimTime") {
    kind_ = Kind::time;
    element_type_ = DSB_I64;
  } else if (const auto number = number_type(type); number || property("enum") != nullptr) {
    element_type_ = number.value_or(DSB_I32);
    kind_ = element_type_ == DSB_U64 ? Kind::wide_unsigned : is_integer(element_type_) ? Kind::integer : Kind::real;
  }
}

const opp::cClassDescriptor& Field::structure() const {
  const char* const type = place_.descriptor->getFieldStructName(place_.index);
  const auto* const found = type == nullptr ? nullptr : opp::cClassDescriptor::getDescriptorFor(type);
  if (found != nullptr && !is_the_kernels(type) && !may_hide_fields(*found)) return *found;
  throw std::runtime_error(fmt::format(
      R"(its field "{}" ({}) cannot be set through its class descriptor; add @editable{} to it in the .msg file)",
      name_, place_.descriptor->getFieldTypeString(place_.index),
      property("enum") != nullptr ? "" : ", @toString and @fromString"));
}

opp::any_ptr Field::holder_in(opp::any_ptr object) const {
  for (const auto [descriptor, index] : path_) object = descriptor->getFieldStructValuePointer(object, index, 0);
  return object;
}

Value Field::read(const opp::any_ptr& object) const {
  const opp::any_ptr holder = holder_in(object);
  if (!is_array_) return read_element(holder, 0);
  Value packed;
  const int size = place_.descriptor->getFieldArraySize(holder, place_.index);
  for (int element = 0; element < size; ++element) pack(packed.bytes, element_type_, read_element(holder, element));
  return packed;
}

Value Field::read_element(const opp::any_ptr& holder, int element) const {
  const auto [descriptor, index] = place_;
  Value value;
  switch (kind_) {
    case Kind::boolean:
      return Value(descriptor->getFieldValue(holder, index, element).boolValue() ? 1 : 0);
    case Kind::integer:
      return Value(descriptor->getFieldValue(holder, index, element).intValue());
    case Kind::wide_unsigned:
      return Value(static_cast<std::int64_t>(std::stoull(descriptor->getFieldValueAsString(holder, index, element))));
    case Kind::real:
      return Value::of_real(descriptor->getFieldValue(holder, index, element).doubleValue());
    case Kind::time:
      return Value(read_ticks(holder, element));
    case Kind::text:
      return Value(descriptor->getFieldValueAsString(holder, index, element));
    case Kind::structure:
      for (const Field& member : members_) {
        pack(value.bytes, member.type(), member.read(descriptor->getFieldStructValuePointer(holder, index, element)));
      }
      break;
    case Kind::pointer:
      if (descriptor->getFieldValue(holder, index, element).pointerValue() == nullptr) break;
      throw std::runtime_error("it is a pointer, which means nothing in another process; leave it null");
  }
  return value;
}

std::int64_t Field::read_ticks(const opp::any_ptr& holder, int element) const {
  const auto [descriptor, index] = place_;
  const double ticks =
      descriptor->getFieldValue(holder, index, element).doubleValue() * static_cast<double>(opp::SimTime::getScale());
  if (std::abs(ticks) < exact_ticks) return std::llround(ticks);
  return parse_ticks(descriptor->getFieldValueAsString(holder, index, element));
}

bool Field::write(const opp::any_ptr& object, const Value& value) const {
  const opp::any_ptr holder = holder_in(object);
  if (!is_array_) return write_element(holder, 0, value);
  std::vector<Value> elements;
  for (Unpacker unpacker(value.bytes); !unpacker.is_done();) elements.push_back(unpacker.next(element_type_));
  const auto [descriptor, index] = place_;
  const auto size = static_cast<int>(elements.size());
  if (const int room = descriptor->getFieldArraySize(holder, index); room != size) {
    if (!descriptor->getFieldIsResizable(index)) {
      throw std::runtime_error(fmt::format("it has {} elements, but {} came", room, size));
    }
    descriptor->setFieldArraySize(holder, index, size);
  }
  bool is_exact = true;
  for (int element = 0; element < size; ++element) is_exact &= write_element(holder, element, elements[element]);
  return is_exact;
}

bool Field::write_element(const opp::any_ptr& holder, int element, const Value& value) const {
  const auto [descriptor, index] = place_;
  bool is_exact = true;
  switch (kind_) {
    case Kind::boolean:
      descriptor->setFieldValue(holder, index, element, value.integer != 0);
      break;
    case Kind::integer:
      descriptor->setFieldValue(holder, index, element, static_cast<opp::intval_t>(value.integer));
      break;
    case Kind::wide_unsigned:
      descriptor->setFieldValueAsString(holder, index, element,
                                        std::to_string(static_cast<std::uint64_t>(value.integer)).c_str());
      break;
    case Kind::real:
      descriptor->setFieldValue(holder, index, element, value.real);
      break;
    case Kind::time: {
      // SIMTIME_MAX as a double is beyond the clock.
      constexpr double latest = 0x1p63 - 0x1p12;
      const double ticks = std::clamp(static_cast<double>(value.integer), -latest, latest);
      descriptor->setFieldValue(holder, index, element, ticks / static_cast<double>(opp::SimTime::getScale()));
      is_exact = std::abs(ticks) < exact_ticks || read_ticks(holder, element) == value.integer;
      break;
    }
    case Kind::text:
      descriptor->setFieldValueAsString(holder, index, element, value.bytes.c_str());
      break;
    case Kind::structure: {
      Unpacker unpacker(value.bytes);
      const opp::any_ptr inner = descriptor->getFieldStructValuePointer(holder, index, element);
      for (const Field& member : members_) is_exact &= member.write(inner, unpacker.next(member.type()));
      break;
    }
    case Kind::pointer:
      break;
  }
  return is_exact;
}

}  // namespace dsb::omnetpp_adapter
