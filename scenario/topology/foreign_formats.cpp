// The files that users may bring, and that dsb can name but does not read.
#include <array>

#include "formats.hpp"

namespace dsb::topology {
namespace {

struct Signature {
  std::string_view start;
  std::string_view also_holds;
  std::string_view description;
  std::string_view way_out;
};

constexpr std::string_view redraw = "write its nodes and links as GML, or list them in a scenario";
constexpr std::string_view download_again = "download the raw file itself";

constexpr std::array<Signature, 10> binary_signatures{{
    {"\x1f\x8b", "", "a file compressed with gzip", "unpack it with gunzip"},
    {"BZh", "1AY&SY", "a file compressed with bzip2", "unpack it with bunzip2"},
    {"\xfd\x37zXZ", "", "a file compressed with xz", "unpack it with unxz"},
    {"\x28\xb5\x2f\xfd", "", "a file compressed with zstd", "unpack it with unzstd"},
    {"7z\xbc\xaf", "", "a 7-Zip archive", "unpack it"},
    {"PK\x03\x04", "", "a zip archive or a spreadsheet", "unpack it, or save it as text"},
    {"\xd4\xc3\xb2\xa1", "", "a packet capture", "list its flows in a CSV file"},
    {"\x0a\x0d\x0d\x0a", "\x4d\x3c\x2b\x1a", "a packet capture", "list its flows in a CSV file"},
    {"\x80\x04\x95", "", "a Python pickle", "load it, and save it with networkx.write_graphml"},
    {"\x80\x05\x95", "", "a Python pickle", "load it, and save it with networkx.write_graphml"},
}};

constexpr std::array<Signature, 27> text_signatures{{
    {"<", "<gexf", "a GEXF file", convert_to_graphml},
    {"<", "cs.rpi.edu/xgmml", "an XGMML file", "export it from Cytoscape as GraphML"},
    {"<", "<rspec", "a GENI RSpec", redraw},
    {"<", "sndlib.zib.de/network", "an SNDlib network", "TopoHub has the same networks as GML and node-link JSON"},
    {"<", "<platform", "a SimGrid platform", redraw},
    {"<", "<shadow", "a configuration of Shadow", "give dsb the graph that it names or holds"},
    {"<", "<topology", "a topology in the XML of FNSS or another tool", redraw},
    {"<", "<mxfile", "a draw.io diagram", redraw},
    {"<", "<html", "a web page", download_again},
    {"<", "<svg", "an SVG picture", redraw},
    {"version https://git-lfs", "", "a Git LFS pointer", download_again},
    {"*vertices", "", "a Pajek network", convert_to_graphml},
    {"*network", "", "a Pajek network", convert_to_graphml},
    {"%%matrixmarket", "", "a Matrix Market file", convert_to_graphml},
    {"?sndlib", "", "an SNDlib network", "TopoHub has the same networks as GML and node-link JSON"},
    {"nodes", "\ntiers", "a .topo file of htsim", R"(describe the network with "fat_tree" or "leaf_spine")"},
    {"nodes", "\nlabel x y", "a REPETITA graph", redraw},
    {"graph (#nodes", "", "a GT-ITM graph", redraw},
    {"router\n", "\nlink\n", "an Abilene topology file", redraw},
    {"", "model\nparameters:", "an aSHIIP topology", redraw},
    {"", "network_node_id:", "a configuration of Shadow", "give dsb the graph that it names or holds"},
    {"general:", "", "a configuration of Shadow", "give dsb the graph that it names or holds"},
    {"", " submodules:\n", "a NED file of OMNeT++", redraw},
    {"", "from mininet.", "a Mininet script", redraw},
    {"", "[new simulator]", "an ns-2 script", R"(run it as a federate's "command")"},
    {"source,target", "", "a table of edges", convert_to_graphml},
    {"source;target", "", "a table of edges", convert_to_graphml},
}};

template <class Signatures>
FileKind first_match(std::string_view head, const Signatures& signatures) {
  for (const Signature& signature : signatures) {
    if (head.starts_with(signature.start) && head.find(signature.also_holds) != std::string_view::npos) {
      return {Format::foreign, signature.description, signature.way_out};
    }
  }
  return {};
}

/// GML also starts with "graph", but opens a bracket where DOT opens a brace.
bool is_dot(std::string_view head) {
  const bool starts = head.starts_with("graph") || head.starts_with("digraph") || head.starts_with("strict ");
  return starts && head.find('{') < head.find('[');
}

}  // namespace

FileKind binary_kind(std::string_view bytes) { return first_match(bytes.substr(0, 16), binary_signatures); }

FileKind foreign_kind(std::string_view head) {
  if (is_dot(head)) return {Format::foreign, "a Graphviz DOT file", "convert it to GML with Graphviz's gv2gml"};
  return first_match(head, text_signatures);
}

}  // namespace dsb::topology
