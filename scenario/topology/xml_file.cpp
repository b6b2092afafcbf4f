#include "topology/xml_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::topology {

std::string_view tag_of(const pugi::xml_node& element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

std::size_t offset_of(const pugi::xml_node& element) { return std::max<std::ptrdiff_t>(element.offset_debug(), 1) - 1; }

XmlFile::XmlFile(std::string_view text, const std::string& name, unsigned options) : text_(text), name_(name) {
  // pugixml expands no entities but XML's own, and opens no other file.
  const pugi::xml_parse_result result = document_.load_buffer(text.data(), text.size(), options, pugi::encoding_utf8);
  if (!result) {
    const auto offset = static_cast<std::size_t>(result.offset);
    refuse_at(offset, fmt::format("not well-formed XML: {}{}", schemas::lower_case(result.description()),
                                  offset + 2 >= text.size() ? "; the file may be cut short" : ""));
  }
  for (pugi::xml_node node = root().next_sibling(); node; node = node.next_sibling()) {
    if (node.type() != pugi::node_comment) refuse(node, "a second document; keep one in a file");
  }
}

void XmlFile::refuse(const pugi::xml_node& element, std::string_view cause) const {
  refuse_at(offset_of(element), cause);
}

void XmlFile::refuse_at(std::size_t offset, std::string_view cause) const {
  const std::string place = schemas::text_place(name_, text_, std::min(offset, text_.size()));
  throw schemas::InputError(fmt::format("{}: {}", place, schemas::printable(cause)));
}

}  // namespace dsb::topology
