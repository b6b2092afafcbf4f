#include "message_classes.hpp"

#include <algorithm>

namespace dsb::omnetpp_adapter {
namespace {

constexpr const char* plain_message = "omnetpp::cMessage";
constexpr const char* plain_packet = "omnetpp::cPacket";

bool extends(const opp::cClassDescriptor* descriptor, const char* base) {
  while (descriptor != nullptr && !descriptor->isName(base)) descriptor = descriptor->getBaseClassDescriptor();
  return descriptor != nullptr;
}

bool is_item_name(const std::string& name) {
  const std::size_t dot = name.find('.');
  return dot != std::string::npos && dot != 0 && dot + 1 != name.size() && name.rfind("omnetpp.", 0) != 0;
}

std::map<std::string, std::string> parse_renamings(const std::string& option) {
  std::map<std::string, std::string> renamings;
  for (const std::string& word : opp::cStringTokenizer(option.c_str()).asVector()) {
    const std::size_t equals = word.find('=');
    if (equals != std::string::npos && renamings.emplace(word.substr(0, equals), word.substr(equals + 1)).second) {
      continue;
    }
    throw Error(DSB_REFUSED,
                fmt::format(R"(dsb-items has "{}"; write CLASS.FIELD=PROTOCOL.ITEM, once for each field)", word));
  }
  return renamings;
}

/// The ini file has the last word, and then the .msg file.
std::string item_name(const std::string& class_name, const Field& field,
                      const std::map<std::string, std::string>& renamings) {
  for (const std::string& holder : {class_name, std::string(field.declaring_class())}) {
    if (const auto found = renamings.find(holder + '.' + field.name()); found != renamings.end()) return found->second;
  }
  const char* const property = field.property("item");
  return property != nullptr ? property : class_name + '.' + field.name();
}

NamedItem& bind_field(const MessageClass& type, const Field& field, const std::string& name, Items& items) {
  const auto refusal = [&](const char* cause) {
    return Error(DSB_REFUSED,
                 fmt::format(R"(field "{}" of {} cannot be the item "{}": {})", field.name(), type.name, name, cause));
  };
  if (!is_item_name(name)) throw refusal(R"(write PROTOCOL.ITEM, with any protocol but "omnetpp")");
  NamedItem& item = items.add(name, field.type(), field.is_time() ? tick_unit() : "");
  if (item.type != field.type() && !(is_integer(item.type) && is_integer(field.type()))) {
    throw refusal("their types differ, and only integers are converted");
  }
  for (const MessageClass::Binding& other : type.bindings) {
    if (other.item == &item) throw refusal("another of its fields is");
  }
  return item;
}

}  // namespace

MessageClasses::MessageClasses(Items& items, const std::string& chosen, const std::string& renamed) {
  const std::vector<std::string> wanted = opp::cStringTokenizer(chosen.c_str()).asVector();
  const Renamings renamings = parse_renamings(renamed);
  opp::cRegistrationList& descriptors = *opp::internal::classDescriptors.getInstance();
  for (int index = 0; index < descriptors.size(); ++index) {
    const auto* const descriptor = dynamic_cast<const opp::cClassDescriptor*>(descriptors.get(index));
    if (!extends(descriptor, plain_message)) continue;
    if (wanted.empty() || descriptor->isName(plain_message) || descriptor->isName(plain_packet) ||
        std::find(wanted.begin(), wanted.end(), descriptor->getName()) != wanted.end()) {
      add(*descriptor, items, renamings);
    }
  }
  for (const std::string& name : wanted) static_cast<void>(named(name));
  for (const auto& [field, item] : renamings) check_is_used(field);
}

void MessageClasses::add(const opp::cClassDescriptor& descriptor, Items& items, const Renamings& renamings) {
  MessageClass& type = classes_[descriptor.getName()];
  type.name = descriptor.getName();
  type.is_packet = extends(&descriptor, plain_packet);
  type.factory = opp::cObjectFactory::find(descriptor.getName());
  std::vector<Field> fields;
  try {
    fields = Field::of(descriptor);
  } catch (const std::runtime_error& error) {
    type.obstacle = error.what();
  }
  if (type.factory == nullptr || type.factory->isAbstract()) type.obstacle = "it has no Register_Class";
  for (Field& field : fields) {
    NamedItem* const item =
        field.is_pointer() ? nullptr : &bind_field(type, field, item_name(type.name, field, renamings), items);
    type.has_ipv4_items |= item != nullptr && item->name.rfind("ipv4.", 0) == 0;
    type.bindings.push_back({std::move(field), item});
  }
}

void MessageClasses::check_is_used(const std::string& field) const {
  const std::string class_name = field.substr(0, field.find('.'));
  std::string choices;
  for (const MessageClass::Binding& binding : named(class_name).bindings) {
    if (class_name + '.' + binding.field.name() == field) return;
    choices += ' ' + binding.field.name();
  }
  throw Error(DSB_REFUSED,
              fmt::format(R"(dsb-items names "{}", but the fields of {} are:{})", field, class_name, choices));
}

bool MessageClasses::have_ipv4_items() const {
  return std::any_of(classes_.begin(), classes_.end(), [](const auto& entry) { return entry.second.has_ipv4_items; });
}

std::string MessageClasses::names() const {
  std::string list;
  for (const auto& [name, type] : classes_) list += (list.empty() ? "" : ", ") + name;
  return list;
}

const MessageClass* MessageClasses::find(const std::string& name) const {
  const auto found = classes_.find(name);
  return found == classes_.end() ? nullptr : &found->second;
}

const MessageClass& MessageClasses::named(const std::string& name) const {
  const MessageClass* const type = find(name);
  if (type == nullptr) {
    throw Error(DSB_REFUSED, fmt::format(R"(the class "{}" is not registered; define it in a .msg file, load that, )"
                                         "and keep it in any dsb-messages. The classes are {}",
                                         name, names()));
  }
  if (!type->obstacle.empty()) throw Error(DSB_REFUSED, fmt::format("{} cannot cross: {}", name, type->obstacle));
  return *type;
}

const MessageClass& MessageClasses::of(const opp::cMessage& message) {
  const MessageClass*& type = by_type_[typeid(message)];
  if (type == nullptr) type = &named(message.getClassName());
  return *type;
}

const MessageClass& MessageClasses::best_for_arrival(bool must_be_packet) const {
  // Of two that match as many items, the one with fewer fields left over is the better.
  using Score = std::pair<std::ptrdiff_t, std::ptrdiff_t>;
  Score best_score{0, 0};
  const MessageClass* best = nullptr;
  const MessageClass* rival = nullptr;
  for (const auto& [name, type] : classes_) {
    const std::ptrdiff_t matches = std::count_if(type.bindings.begin(), type.bindings.end(), [](const auto& binding) {
      return binding.item != nullptr && binding.item->has_arrived;
    });
    const Score score{matches, -static_cast<std::ptrdiff_t>(type.bindings.size())};
    if (matches == 0 || score < best_score || !type.obstacle.empty() || (must_be_packet && !type.is_packet)) continue;
    rival = score == best_score ? best : nullptr;
    best = &type;
    best_score = score;
  }
  if (rival == nullptr) return best != nullptr ? *best : named(plain_packet);
  throw Error(DSB_REFUSED,
              fmt::format("it could be a {} or a {}; set the gateway's messageClass", rival->name, best->name));
}

}  // namespace dsb::omnetpp_adapter
