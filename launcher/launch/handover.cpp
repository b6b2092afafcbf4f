#include "launch/handover.hpp"

#include <sys/mman.h>

#include "launch/assigner.hpp"
#include "part/part.hpp"

namespace dsb::launcher {
namespace {

void append_to(const Descriptor& file, std::string_view bytes) {
  if (write_all(file.number(), bytes)) return;
  throw std::system_error(errno, std::generic_category(), "cannot hand a federate its share of the run");
}

}  // namespace

Descriptor memory_file(const char* name) {
  return Descriptor(checked(::memfd_create(name, MFD_CLOEXEC), "cannot make a file in memory"));
}

Handover hand_over(const model::Scenario& scenario, const Partition& partition, const base::Config& config,
                   Command command, int status) {
  backplane::Assignment assignment = assign(scenario, partition, config);
  assignment.status_fd = status;

  Handover handover{std::move(command), memory_file("dsb-assignment"), {}};
  append_to(handover.assignment, backplane::encode_assignment(assignment));
  handover.command.environment[backplane::assignment_variable] = shared_path_of(handover.assignment);
  handover.command.inherited = status;
  if (partition.federates[config.rank].engine == model::Engine::outside) return handover;

  handover.part = memory_file("dsb-part");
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
