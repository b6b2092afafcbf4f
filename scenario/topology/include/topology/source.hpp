#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace dsb::topology {

enum class Format : std::uint8_t {
  // Topologies.
  graphml,
  gml,
  brite,
  node_link,
  hpcc_topology,
  inet,
  rocketfuel_map,
  rocketfuel_links,
  as_relationships,
  // Flows.
  hpcc_flows,
  connection_matrix,
  // The rest.
  json,     ///< A scenario or a manifest, if it is anything.
  foreign,  ///< Known by name, and not read.
  unknown,
};

struct FileKind {
  Format format = Format::unknown;
  std::string_view description{};  ///< As in "a GEXF file".
  std::string_view way_out{};      ///< For one who gave this file where another kind was wanted.
};

/// A user's file, decoded, and known by its contents.
struct Source {
  /// Takes any encoding that `schemas::decode_text` accepts. Throws InputError for what is not text.
  Source(std::string bytes, std::string file_name);
  static Source read(const std::string& path);

  [[nodiscard]] bool is_topology() const { return kind.format <= Format::as_relationships; }

  /// Throws InputError for the place at `offset`.
  [[noreturn]] void refuse(std::size_t offset, std::string_view cause) const;
  /// Throws InputError to say what the file is, where `wanted`, such as "a topology", was needed.
  [[noreturn]] void refuse_kind(std::string_view wanted) const;

  std::string name;
  std::string text;
  std::vector<std::string> notes;  ///< On its encoding.
  FileKind kind;
};

}  // namespace dsb::topology
