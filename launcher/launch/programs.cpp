#include "launch/programs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "backplane/assignment.hpp"
#include "base/installation.hpp"
#include "base/process.hpp"
#include "launch/caller.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

namespace fs = std::filesystem;

/// Where the rest of this build or installation is. It is found from the program, so either may be moved.
struct Layout {
  base::InstalledFolders folders = base::installed_folders();
  fs::path programs = fs::read_symlink("/proc/self/exe").parent_path();
  bool installed = !fs::is_directory(programs / "backplane");
  fs::path libraries = place("backplane", folders.libraries);
  fs::path ns3_libraries = place("adapters/ns3", folders.libraries);
  fs::path python = place("python", folders.python);
  fs::path examples = place("examples", folders.examples);

  [[nodiscard]] fs::path place(const char* when_built, const fs::path& when_installed) const {
    if (!installed) return programs / when_built;
    return (programs / when_installed.lexically_relative(folders.programs)).lexically_normal();
  }
};

bool is_program(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error) && ::access(path.c_str(), X_OK) == 0;
}

std::string engine_program(const Layout& layout, model::Engine engine) {
  const model::EngineDescription& description = model::description_of(engine);
  const fs::path program = layout.programs / description.program;
  if (is_program(program)) return program;
  throw schemas::InputError(fmt::format("the {} engine is missing: there is no {}; {}", description.name,
                                        program.string(), description.if_missing));
}

std::string outside_program(const Layout& layout, const model::Scenario& scenario, const PlannedFederate& federate) {
  const std::string& name = federate.command.front();
  const fs::path local = fs::path(scenario.folder) / name;
  std::error_code error;
  std::string cause;
  if (name.find('/') != std::string::npos) {
    if (is_program(local)) return local;
    cause = local.lexically_normal().string() + (fs::exists(local, error) ? " is not executable" : " does not exist");
  } else {
    std::vector<fs::path> folders{layout.programs, layout.examples};
    std::istringstream search_path(base::environment_variable("PATH"));
    for (std::string folder; std::getline(search_path, folder, ':');)
      folders.emplace_back(folder.empty() ? "." : folder);
    for (const fs::path& folder : folders) {
      if (is_program(folder / name)) return fs::absolute(folder / name);
    }
    cause = "it is neither beside dsb nor on the PATH";
    if (is_program(local))
      cause += fmt::format("; for the one beside the scenario, write {}", schemas::quote("./" + name));
  }
  if (name.find(' ') != std::string::npos) cause += "; there is no shell, so make each argument an entry of the list";
  throw schemas::InputError(fmt::format("{}: federate {}: cannot run {}: {}", scenario.file,
                                        schemas::quote(federate.name), schemas::quote(name), cause));
}

void add_to_search_path(Command& command, const char* name, const fs::path& folder) {
  std::string& path = command.environment[name];
  path = path.empty() ? folder.string() : folder.string() + ':' + path;
}

/// By its name and not its path, since LD_PRELOAD cannot hold a path with a space.
void preload_ns3_adapter(const Layout& layout, const PlannedFederate& federate, Command& command) {
  constexpr const char* library = "libdsb-ns3-preload.so";
  if (!is_program(layout.programs / "dsb-ns3") || !fs::exists(layout.ns3_libraries / library)) {
    throw schemas::InputError(fmt::format(
        R"(federate {} has an "ns3_program", but this dsb was built without ns-3; install libns3-dev and build dsb again with -Dns3=enabled, or name your own ns-3 with -Dns3_dir=FOLDER)",
        schemas::quote(federate.name)));
  }
  add_to_search_path(command, "LD_LIBRARY_PATH", layout.ns3_libraries);
  add_to_search_path(command, "LD_PRELOAD", library);
  command.how_it_joins = "an ns3_program joins when it calls Simulator::Run, and must link ns-3's shared libraries";
}

}  // namespace

Command federate_command(const model::Scenario& scenario, const PlannedFederate& federate) {
  const Layout layout;
  Command command;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t equals = text.find('=');
    if (equals != std::string_view::npos) command.environment.emplace(text.substr(0, equals), text.substr(equals + 1));
  }
  command.environment.erase(token_variable);
  command.environment.erase(backplane::manifest_variable);

  if (federate.engine != model::Engine::outside) {
    command.arguments = {engine_program(layout, federate.engine)};
    std::string protocols;
    for (const std::string& protocol : federate.protocols) protocols += (protocols.empty() ? "" : ",") + protocol;
    if (!protocols.empty()) command.arguments.insert(command.arguments.end(), {"--protocols", protocols});
    if (std::ranges::any_of(scenario.federates, &model::DeclaredFederate::is_outside_simulator)) {
      command.arguments.emplace_back("--beside-outsiders");
    }
    return command;
  }
  if (federate.is_caller) {
    command.arguments = {fs::read_symlink("/proc/self/exe"), std::string(stand_in_option)};
    return command;
  }
  if (federate.command.empty()) {
    throw schemas::InputError(fmt::format(
        R"({}: application {} has no "command"; give it one, or start the run from its program, with dsb.Network)",
        scenario.file, schemas::quote(federate.name)));
  }
  command.arguments = federate.command;
  command.arguments.front() = outside_program(layout, scenario, federate);
  command.folder = scenario.folder;
  command.environment["PWD"] = scenario.folder;
  command.environment["DSB_LIBRARY"] = layout.libraries / "libdsb.so.1";
  add_to_search_path(command, "LD_LIBRARY_PATH", layout.libraries);
  for (const char* folder : {"adapters/ns2", "adapters/omnetpp", "adapters/omnetpp/inet", "examples/omnetpp"}) {
    if (!layout.installed) add_to_search_path(command, "LD_LIBRARY_PATH", layout.programs / folder);
  }
  add_to_search_path(command, "PYTHONPATH", layout.python);
  if (federate.is_ns3_program) preload_ns3_adapter(layout, federate, command);
  return command;
}

}  // namespace dsb::launcher
