// SPDX-License-Identifier: GPL-2.0-only
// An ns-3 program that holds the scenario's nodes "a" and "b", with no path of its own between them.
//
//   ns3-probe packets FILE [checksums]   a sends b tagged TCP and UDP data; FILE gets a line for each packet
//                                        that leaves or reaches either: node, direction, bytes, tags
//   ns3-probe MISHAP                     one of the mishaps in main
#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/global-value.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/simulator.h>
#include <ns3/socket.h>
#include <ns3/uinteger.h>
#include <dsb/ns3_helper.hpp>

#include <sys/resource.h>

#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <string>
#include <vector>

using namespace ns3;

namespace {

constexpr std::uint16_t port = 7000;

class TextTag final : public Tag {
 public:
  explicit TextTag(std::string text = "") : text_(std::move(text)) {}

  static TypeId GetTypeId() {
    static const TypeId type = TypeId("probe::TextTag").SetParent<Tag>().AddConstructor<TextTag>();
    return type;
  }
  TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  std::uint32_t GetSerializedSize() const override { return 1 + text_.size(); }
  void Serialize(TagBuffer buffer) const override {
    buffer.WriteU8(text_.size());
    for (const char letter : text_) buffer.WriteU8(letter);
  }
  void Deserialize(TagBuffer buffer) override {
    text_.resize(buffer.ReadU8());
    for (char& letter : text_) letter = static_cast<char>(buffer.ReadU8());
  }
  void Print(std::ostream& stream) const override { stream << text_; }

 private:
  std::string text_;
};

Ptr<Packet> tagged_noise(std::uint32_t size, const std::string& name) {
  std::vector<std::uint8_t> bytes(size);
  for (std::uint32_t index = 0; index < size; ++index)
    bytes[index] = static_cast<std::uint8_t>(index * index / 7 + size);
  auto packet = Create<Packet>(bytes.data(), size);
  packet->AddPacketTag(TextTag("packet-" + name));
  packet->AddByteTag(TextTag("all-" + name));
  packet->AddByteTag(TextTag("some-" + name), 3, size / 2);
  return packet;
}

void log_packets(const Ptr<Node>& node, const std::string& name, std::ostream& log) {
  for (const std::string direction : {"Tx", "Rx"}) {
    const auto write = [=, &log](const Ptr<const Packet>& packet, const auto&...) {
      std::vector<std::uint8_t> bytes(packet->GetSize());
      packet->CopyData(bytes.data(), bytes.size());
      log << name << '\t' << direction << '\t' << std::hex << std::setfill('0');
      for (const std::uint8_t byte : bytes) log << std::setw(2) << unsigned{byte};
      TextTag tag;
      packet->PeekPacketTag(tag);
      tag.Print(log << std::dec << '\t');
      packet->PrintByteTags(log << '\t');
      log << '\n';
    };
    node->GetObject<Ipv4>()->TraceConnectWithoutContext(
        direction, Callback<void, Ptr<const Packet>, Ptr<Ipv4>, std::uint32_t>(write));
  }
}

Ptr<Socket> open(const Ptr<Node>& node, const std::string& protocol) {
  return Socket::CreateSocket(node, TypeId::LookupByName("ns3::" + protocol + "SocketFactory"));
}

void drain(Ptr<Socket> socket) {
  for (auto packet = socket->Recv(); packet && packet->GetSize() > 0;) packet = socket->Recv();
}

void serve(const Ptr<Node>& node) {
  for (const std::string protocol : {"Tcp", "Udp"}) {
    const Ptr<Socket> socket = open(node, protocol);
    socket->Bind(InetSocketAddress(port));
    socket->SetRecvCallback(MakeCallback(&drain));
    if (protocol == "Udp") continue;
    socket->Listen();
    socket->ShutdownSend();
    socket->SetAcceptCallback(
        {}, Callback<void, Ptr<Socket>, const Address&>(
                [](const Ptr<Socket>& accepted, const Address&) { accepted->SetRecvCallback(MakeCallback(&drain)); }));
  }
}

void send(const Ptr<Node>& node, Ipv4Address destination) {
  const Ptr<Socket> udp = open(node, "Udp");
  udp->SendTo(tagged_noise(8972, "jumbo"), 0, InetSocketAddress(destination, port));
  udp->SendTo(Create<Packet>(300), 0, InetSocketAddress(destination, port));
  const Ptr<Socket> tcp = open(node, "Tcp");
  tcp->Connect(InetSocketAddress(destination, port));
  for (const char* name : {"first", "second", "third"}) tcp->Send(tagged_noise(20000, name));
  tcp->Close();
}

void crash() {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  std::abort();
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string& mode = arguments.at(0);
  GlobalValue::Bind("ChecksumEnabled", BooleanValue(arguments.back() == "checksums"));
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(8948));
  const NodeContainer nodes(2);
  if (mode != "no-stack") InternetStackHelper().Install(nodes);

  BackplaneHelper backplane;
  const NetDeviceContainer exits = backplane.Install(nodes.Get(0), mode == "unknown-name" ? "z" : "a");
  if (mode != "not-installed") backplane.Install(nodes.Get(1), "b");
  if (mode == "same-address") nodes.Get(0)->GetObject<Ipv4>()->AddAddress(0, {backplane.GetAddress("b"), "/8"});
  if (mode == "ipv6") Ipv6AddressHelper().Assign(exits);
  if (mode == "own-scheduler") Simulator::SetScheduler(ObjectFactory("ns3::HeapScheduler"));
  if (mode == "ran-alone") {
    Simulator::Stop(Seconds(1));
    Simulator::Run();
  }
  if (mode == "crash") Simulator::Schedule(MilliSeconds(50), &crash);
  if (mode == "stop") Simulator::Stop(MilliSeconds(50));

  std::ofstream log;
  if (mode == "packets") {
    log.open(arguments.at(1));
    log_packets(nodes.Get(0), "a", log);
    log_packets(nodes.Get(1), "b", log);
    serve(nodes.Get(1));
    Simulator::ScheduleWithContext(0, MilliSeconds(10), &send, nodes.Get(0), backplane.GetAddress("b"));
  }
  backplane.Run();
  Simulator::Destroy();
}
