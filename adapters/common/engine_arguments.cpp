#include "adapters/engine_arguments.hpp"

#include <cstdio>
#include <cstdlib>
#include <dsb/federate.hpp>
#include <sstream>

#include "part/part.hpp"
#include "schemas/input_error.hpp"

namespace dsb::adapters {
namespace {

bool only_writes_manifest() {
  const char* const file = std::getenv("DSB_WRITE_MANIFEST");
  return file != nullptr && *file != '\0';
}

}  // namespace

std::optional<EngineArguments> EngineArguments::parse(const std::string& engine, int argc, char** argv) {
  EngineArguments arguments;
  bool understood = true;
  for (int index = 1; index < argc; ++index) {
    const std::string argument = argv[index];
    if (argument == "--protocols" && index + 1 < argc) {
      std::istringstream list(argv[++index]);
      for (std::string name; std::getline(list, name, ',');) arguments.protocols.push_back(name);
    } else if (argument == "--beside-outsiders") {
      arguments.beside_outsiders = true;
    } else {
      understood = understood && arguments.part_file.empty() && argument[0] != '-';
      arguments.part_file = argument;
    }
  }
  if (understood && (!arguments.part_file.empty() || only_writes_manifest())) return arguments;
  std::fprintf(stderr,
               "Usage: dsb-%s PART_FILE [--protocols NAME,...] [--beside-outsiders]\n"
               "`dsb run` starts this program. To run a scenario on it alone: dsb run SCENARIO --engine %s\n",
               engine.c_str(), engine.c_str());
  return std::nullopt;
}

model::Network EngineArguments::read_part() const try {
  return only_writes_manifest() ? model::Network{} : part::read_part(part_file);
} catch (const schemas::InputError& error) {
  throw Error(DSB_REFUSED, error.what());
}

}  // namespace dsb::adapters
