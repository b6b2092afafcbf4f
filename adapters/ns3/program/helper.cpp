// SPDX-License-Identifier: GPL-2.0-only
#include "dsb/ns3_helper.hpp"
#include "program.hpp"

namespace ns3 {

using dsb::ns3_adapter::Program;

class BackplaneHelper::Impl {
 public:
  Impl() = default;
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;
  ~Impl() { program.close(); }

  [[nodiscard]] const dsb::Node* find_node(const std::string& name) const {
    for (const dsb::Node& node : program.federate().nodes()) {
      if (node.name == name) return &node;
    }
    return nullptr;
  }

  [[nodiscard]] std::string node_names() const {
    std::string names;
    for (const dsb::Node& node : program.federate().nodes()) {
      names.append(names.empty() ? "\"" : ", \"").append(node.name) += '"';
    }
    return names;
  }

  Program& program = Program::join(Program::Entry::helper);
};

BackplaneHelper::BackplaneHelper() : m_impl(std::make_unique<Impl>()) {}

BackplaneHelper::~BackplaneHelper() = default;

NetDeviceContainer BackplaneHelper::Install(Ptr<Node> node, const std::string& name) {
  Program& program = m_impl->program;
  return program.guarded([&] {
    const dsb::Node* const named = m_impl->find_node(name);
    if (named == nullptr) {
      program.refuse("the scenario gives this federate no node \"" + name + "\". It has " + m_impl->node_names());
    }
    return program.install(node, *named);
  });
}

Ipv4Address BackplaneHelper::GetAddress(const std::string& name) const {
  Program& program = m_impl->program;
  return program.guarded([&] {
    if (const dsb::Node* const node = m_impl->find_node(name)) return Ipv4Address(node->address);
    for (const dsb::Link& link : program.federate().links()) {
      if (link.peer_name == name) return Ipv4Address(link.peer_address);
    }
    program.refuse("\"" + name + "\" is neither a node of this federate nor linked to one");
  });
}

void BackplaneHelper::Run() {
  Program& program = m_impl->program;
  program.guarded([&] {
    program.begin();
    program.run();
    program.finish();
  });
}

}  // namespace ns3
