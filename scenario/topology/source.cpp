#include "topology/source.hpp"

#include <fmt/core.h>

#include <utility>

#include "formats.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::topology {

Source::Source(std::string bytes, std::string file_name) : name(std::move(file_name)), kind(binary_kind(bytes)) {
  if (kind.format == Format::foreign) refuse_kind("text");
  // Some BRITE files have a null byte after the model's parameters.
  if (bytes.starts_with("Topology:")) std::erase(bytes, '\0');
  text = schemas::decode_text(std::move(bytes), name, &notes);
  kind = text_kind(*this);
}

Source Source::read(const std::string& path) { return {schemas::read_bytes(path), path}; }

void Source::refuse(std::size_t offset, std::string_view cause) const {
  throw schemas::InputError(fmt::format("{}: {}", schemas::text_place(name, text, offset), cause));
}

void Source::refuse_kind(std::string_view wanted) const {
  if (kind.format == Format::unknown) {
    const std::string_view start = without_leading_comments(text);
    throw schemas::InputError(fmt::format(
        "{}: not {} in a format that dsb knows: it starts with {}. A scenario is JSON; a topology is GraphML, GML, "
        "BRITE, node-link JSON, or a file of HPCC, Inet, Rocketfuel or CAIDA's AS relationships",
        name, wanted, schemas::quote(start.substr(0, start.find('\n')))));
  }
  if (kind.format == Format::foreign) {
    throw schemas::InputError(fmt::format("{}: {}, which dsb does not read; {}", name, kind.description, kind.way_out));
  }
  throw schemas::InputError(fmt::format("{}: {}, not {}; {}", name, kind.description, wanted, kind.way_out));
}

}  // namespace dsb::topology
