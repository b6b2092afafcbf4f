#include "launch/handover.hpp"

#include <sys/mman.h>

#include "backplane/directory.hpp"
#include "base/process.hpp"
#include "launch/assigner.hpp"
#include "part/part.hpp"

namespace dsb::launcher {
namespace {

void append_to(const Descriptor& file, std::string_view bytes) {
  const auto written = static_cast<std::size_t>(::lseek(file.number(), 0, SEEK_CUR));
  base::require_file_size(written + bytes.size(), "a federate's share of the run");
  if (write_all(file.number(), bytes)) return;
  throw std::system_error(errno, std::generic_category(), "cannot hand a federate its share of the run");
}

std::string directory_of(const model::Scenario& scenario) {
  std::string file;
  for (model::NodeIndex node = 0; node < scenario.node_names.size(); ++node) {
    backplane::Directory::append_entry(file, scenario.node_names[node], scenario.network.nodes[node].address);
  }
  return file;
}

}  // namespace

Descriptor memory_file(const char* name) {
  return Descriptor(checked(::memfd_create(name, MFD_CLOEXEC), "cannot make a file in memory"));
}

Handover hand_over(const model::Scenario& scenario, const Partition& partition, const base::Config& config,
                   Command command, int status) {
  backplane::Assignment assignment = assign(scenario, partition, config);
  Handover handover{std::move(command), memory_file("dsb-assignment"), memory_file("dsb-part")};
  if (handover.command.by_hand) {
    assignment.status_path = shared_path_of(status);
  } else {
    assignment.status_fd = handover.command.inherited = status;
  }
  const bool outside = partition.federates[config.rank].engine == model::Engine::outside;
  if (outside) assignment.directory_path = shared_path_of(handover.part);
  append_to(handover.assignment, backplane::encode_assignment(assignment));
  handover.command.environment[backplane::assignment_variable] = shared_path_of(handover.assignment);
  if (outside) {
    append_to(handover.part, directory_of(scenario));
    return handover;
  }

  const auto output = [&](std::string_view bytes) { append_to(handover.part, bytes); };
  if (partition.federates.size() == 1) {
    part::write_part(scenario.network, output);
  } else {
    part::write_part(part::extract_part(scenario.network, partition.owners, config.rank), output);
  }
  std::vector<std::string>& arguments = handover.command.arguments;
  arguments.insert(arguments.begin() + 1, shared_path_of(handover.part));
  return handover;
}

}  // namespace dsb::launcher
