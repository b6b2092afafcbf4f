// SPDX-License-Identifier: GPL-2.0-only
// Federates a program that knows nothing of dsb: its first Simulator::Run joins, and its Simulator::Destroy finishes.
#include "interception.hpp"

#include <ns3/names.h>
#include <ns3/node-list.h>

#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>

#include "program.hpp"
#include "schemas/wording.hpp"

namespace dsb::ns3_adapter {
namespace {

enum class Stage : std::uint8_t {
  alone,    ///< It has not run yet.
  running,  ///< Inside Simulator::Run.
  stopped,  ///< By Simulator::Stop. It may run again.
  over,     ///< The federation's run has ended.
  left,     ///< It has finished.
};

Stage stage = Stage::alone;

ns3::Ptr<ns3::Node> find_in_program(const Program& program, const Node& named) {
  constexpr std::string_view by_id = "/NodeList/";
  const std::string alias = named.alias;
  const std::uint32_t count = ns3::NodeList::GetNNodes();
  const bool is_id = alias.rfind(by_id, 0) == 0;
  if (is_id) {
    const std::uint64_t id = std::strtoull(alias.c_str() + by_id.size(), nullptr, 10);
    if (id < count) return ns3::NodeList::GetNode(static_cast<std::uint32_t>(id));
  } else if (ns3::Ptr<ns3::Node> node = ns3::Names::Find<ns3::Node>(alias)) {
    return node;
  }
  constexpr std::size_t longest_list = 200;
  std::string names;
  for (auto node = ns3::NodeList::Begin(); node != ns3::NodeList::End() && names.size() < longest_list; ++node) {
    const std::string name = ns3::Names::FindName(*node);
    if (!name.empty()) names += (names.empty() ? " or by name: \"" : ", \"") + name + '"';
  }
  program.refuse("node \"" + std::string(named.name) + "\": the program has no ns-3 node " +
                 (is_id ? alias.substr(by_id.size()) : "named \"" + alias + '"') + ". It has " +
                 schemas::counted(count, "node") + "; \"ns3_node\" gives one by its id, from 0" + names);
}

void leave() {
  if (stage != Stage::stopped && stage != Stage::over) return;
  stage = Stage::left;
  Program& program = *Program::joined();
  program.guarded([&] { program.finish(); });
  program.close();
}

void join() {
  Program& program = Program::join(Program::Entry::unchanged);
  program.guarded([&] {
    for (const Node& node : program.federate().nodes()) program.install(find_in_program(program, node), node);
    program.begin();
  });
  // For a program that never calls Simulator::Destroy. This runs before ns-3's static objects are destroyed.
  std::atexit(leave);
}

void run_federated(Program& program) {
  const bool was_over = stage == Stage::over;
  stage = Stage::running;
  if (!was_over && program.run() == Simulation::Ending::stopped) {
    stage = Stage::stopped;
    return;
  }
  if (program.has_events()) {
    const Time stop = program.federate().stop();
    const std::string cause = stop == never ? "the federation had run out of events"
                                            : "the scenario's stop at " + schemas::exact_seconds(stop) + " s";
    // Returning at once could leave a program that runs in steps waiting for a time that never comes.
    if (was_over) {
      program.refuse("the program called Simulator::Run again after " + cause +
                     R"(. End each of its runs with Simulator::Stop, before any "stop" of the scenario)");
    }
    program.federate().report().warning(cause +
                                        " cut the program short; what it prints covers only the time until then");
  }
  stage = Stage::over;
}

}  // namespace
}  // namespace dsb::ns3_adapter

void dsb_ns3_intercept_run(void (*run)()) {
  using namespace dsb::ns3_adapter;
  if (stage == Stage::left) {
    static bool told = false;
    if (!std::exchange(told, true)) {
      std::cerr << "dsb: warning: the program runs more than one simulation. Only the first was part of the "
                   "federation; the rest run alone\n";
    }
  }
  // The federation's own loop calls Simulator::Run for each window.
  const bool has_helper = Program::joined() != nullptr && Program::joined()->entry() == Program::Entry::helper;
  if (stage == Stage::running || stage == Stage::left || has_helper) return run();
  if (stage == Stage::alone) join();
  Program& program = *Program::joined();
  program.guarded([&] { run_federated(program); });
}

void dsb_ns3_intercept_destroy(void (*destroy)()) {
  dsb::ns3_adapter::leave();
  destroy();
}
