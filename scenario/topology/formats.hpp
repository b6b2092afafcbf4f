#pragma once

#include <string_view>

#include "topology/source.hpp"

/// Tells files apart by how they begin. A file's name plays no part.
namespace dsb::topology {

// formats.cpp
FileKind text_kind(const Source& source);
/// Past the comments of any format.
std::string_view without_leading_comments(std::string_view text);

// foreign_formats.cpp. Each gives Format::foreign or Format::unknown.
FileKind binary_kind(std::string_view bytes);
/// `head` is the start of the text, in lower case and past any comments.
FileKind foreign_kind(std::string_view head);

inline constexpr std::string_view convert_to_graphml = "convert it to GraphML or GML, as networkx and Gephi can";

}  // namespace dsb::topology
