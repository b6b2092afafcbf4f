#pragma once

#include <cstddef>
#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace dsb::topology {

/// Without its namespace prefix.
std::string_view tag_of(const pugi::xml_node& element);

/// Where in the text an element opens.
std::size_t offset_of(const pugi::xml_node& element);

/// A user's file that holds one XML document. The text and the name must outlive it.
class XmlFile {
 public:
  /// `options` are pugixml's. Throws InputError.
  XmlFile(std::string_view text, const std::string& name, unsigned options = pugi::parse_default);

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }

  /// Throws InputError for the place of `element`.
  [[noreturn]] void refuse(const pugi::xml_node& element, std::string_view cause) const;

 private:
  [[noreturn]] void refuse_at(std::size_t offset, std::string_view cause) const;

  std::string_view text_;
  const std::string& name_;
  pugi::xml_document document_;
};

}  // namespace dsb::topology
