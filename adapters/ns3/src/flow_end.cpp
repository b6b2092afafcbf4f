// SPDX-License-Identifier: GPL-2.0-only
#include "flow_end.hpp"

#include <ns3/boolean.h>
#include <ns3/inet-socket-address.h>
#include <ns3/rtt-estimator.h>
#include <ns3/tcp-congestion-ops.h>
#include <ns3/tcp-l4-protocol.h>
#include <ns3/tcp-recovery-ops.h>
#include <ns3/uinteger.h>

#include <algorithm>

#include "flow_socket.hpp"
#include "models.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint32_t largest_write = 0x10000;
constexpr std::uint32_t largest_unscaled_window = 0xffff;
// As long as the other engines try.
constexpr std::uint32_t syn_attempts = 8;
constexpr std::uint32_t data_retransmissions = 15;

template <class Base>
ns3::Ptr<Base> make_object(const ns3::TypeId& type) {
  ns3::ObjectFactory factory;
  factory.SetTypeId(type);
  return factory.Create<Base>();
}

ns3::TypeId type_attribute(const ns3::TcpL4Protocol& tcp, const char* name) {
  ns3::TypeIdValue value;
  tcp.GetAttribute(name, value);
  return value.Get();
}

std::uint32_t doublings_to_a_second(model::Time timeout) {
  std::uint32_t doublings = 0;
  for (; timeout < std::chrono::seconds(1); timeout *= 2) ++doublings;
  return doublings;
}

void apply(const model::TcpOptions& options, FlowSocket& socket) {
  using ns3::BooleanValue;
  using ns3::UintegerValue;
  socket.SetAttribute("InitialCwnd", UintegerValue(options.initial_window));
  socket.SetAttribute("RcvBufSize", UintegerValue(options.receive_window));
  socket.SetAttribute("SndBufSize", UintegerValue(options.receive_window + 2 * largest_write));
  socket.SetAttribute("WindowScaling", BooleanValue(options.receive_window > largest_unscaled_window));
  socket.SetAttribute("DelAckCount", UintegerValue(options.delayed_ack ? 2 : 1));
  socket.SetAttribute("Sack", BooleanValue(options.sack));
  socket.SetAttribute("Timestamp", BooleanValue(false));
  socket.SetAttribute("ConnTimeout", ns3::TimeValue(to_ns3(options.initial_rto)));
  socket.SetAttribute("ConnCount", UintegerValue(syn_attempts + doublings_to_a_second(options.initial_rto)));
  socket.SetAttribute("DataRetries", UintegerValue(data_retransmissions + doublings_to_a_second(options.min_rto)));
  socket.SetAttribute("MinRto", ns3::TimeValue(to_ns3(options.min_rto)));
  socket.SetAttribute("ClockGranularity",
                      ns3::TimeValue(to_ns3(std::min<model::Time>(options.min_rto, std::chrono::milliseconds(1)))));
  socket.SetUseEcn(options.ecn ? ns3::TcpSocketState::On : ns3::TcpSocketState::Off);

  socket.SetCongestionControlAlgorithm(make_congestion_ops(options.congestion));
  socket.SetRecoveryAlgorithm(ns3::CreateObject<ns3::TcpClassicRecovery>());
}

}  // namespace

std::uint32_t tcp_write_size(const model::TcpOptions& options) {
  return largest_write - largest_write % options.segment;
}

ns3::Ptr<FlowSocket> make_tcp_socket(const ns3::Ptr<ns3::Node>& node, const model::TcpOptions& options,
                                     TcpSettings settings) {
  const auto tcp = node->GetObject<ns3::TcpL4Protocol>();
  const auto socket = ns3::CreateObject<FlowSocket>();
  socket->SetNode(node);
  socket->SetTcp(tcp);
  ns3::ObjectFactory estimator;
  estimator.SetTypeId(type_attribute(*tcp, "RttEstimatorType"));
  if (settings == TcpSettings::scenario)
    estimator.Set("InitialEstimation", ns3::TimeValue(to_ns3(options.initial_rto)));
  socket->SetRtt(estimator.Create<ns3::RttEstimator>());
  socket->SetAttribute("SegmentSize", ns3::UintegerValue(options.segment));
  if (settings == TcpSettings::scenario) {
    apply(options, *socket);
  } else {
    socket->SetCongestionControlAlgorithm(make_object<ns3::TcpCongestionOps>(type_attribute(*tcp, "SocketType")));
    socket->SetRecoveryAlgorithm(make_object<ns3::TcpRecoveryOps>(type_attribute(*tcp, "RecoveryType")));
  }
  return socket;
}

FlowEnd::FlowEnd(const ns3::Ptr<ns3::Node>& node, Side side, const model::Flow& flow, const model::Behaviour& behaviour,
                 TcpSettings settings, std::uint64_t seed, Ledger& ledger)
    : node_(node),
      flow_(flow),
      behaviour_(behaviour),
      settings_(settings),
      application_(side, behaviour, flow.id, flow.bytes, flow.start, seed),
      ledger_(&ledger) {
  if (side == Side::to) {
    listen();
  } else {
    ns3::Simulator::ScheduleWithContext(node->GetId(), to_ns3(flow.start), &FlowEnd::start, this);
  }
}

FlowEnd::~FlowEnd() = default;

kernel::FlowOutcome FlowEnd::outcome() const {
  const auto tcp = ns3::DynamicCast<FlowSocket>(socket_);
  return {flow_.id, application_.delivered(), application_.completed_at(), tcp ? tcp->retransmissions() : 0, 0};
}

void FlowEnd::add_to(model::TraceValues& values) const {
  if (const auto tcp = ns3::DynamicCast<FlowSocket>(socket_)) tcp->add_to(values);
}

void FlowEnd::open(model::Address address, std::uint16_t port) {
  if (is_tcp()) {
    socket_ = make_tcp_socket(node_, behaviour_.tcp, settings_);
  } else {
    socket_ = ns3::Socket::CreateSocket(node_, ns3::TypeId::LookupByName("ns3::UdpSocketFactory"));
  }
  if (socket_->Bind(ns3::InetSocketAddress(ns3::Ipv4Address(address), port)) != 0) {
    throw Error(DSB_REFUSED, "flow " + std::to_string(static_cast<std::uint32_t>(flow_.id)) + " needs port " +
                                 std::to_string(port) + ", which another ns-3 socket has taken");
  }
}

void FlowEnd::listen() {
  open(flow_.destination, flow_.destination_port);
  if (!is_tcp()) {
    watch();
    return;
  }
  socket_->Listen();
  socket_->SetAcceptCallback({}, ns3::MakeCallback(&FlowEnd::accept, this));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature
void FlowEnd::accept(ns3::Ptr<ns3::Socket> connection, const ns3::Address& /*peer*/) {
  socket_->Close();
  socket_ = connection;
  watch();
}

void FlowEnd::watch() {
  using Notice = ns3::Callback<void, ns3::Ptr<ns3::Socket>>;
  socket_->SetRecvCallback(Notice([this](const ns3::Ptr<ns3::Socket>& /*socket*/) { read(); }));
  if (!is_tcp()) return;
  socket_->SetSendCallback(ns3::Callback<void, ns3::Ptr<ns3::Socket>, std::uint32_t>(
      [this](const ns3::Ptr<ns3::Socket>& /*socket*/, std::uint32_t /*room*/) { write(); }));
  const Notice fail([this](const ns3::Ptr<ns3::Socket>& /*socket*/) { ended_ = true; });
  const Notice close([this](const ns3::Ptr<ns3::Socket>& socket) {
    ns3::StaticCast<FlowSocket>(socket)->close_too();
    ended_ = true;
  });
  socket_->SetConnectCallback({}, fail);
  socket_->SetCloseCallbacks(close, fail);
}

void FlowEnd::start() {
  open(flow_.source, flow_.source_port);
  watch();
  if (is_tcp()) ns3::StaticCast<FlowSocket>(socket_)->keep_source(ns3::Ipv4Address(flow_.source));
  if (flow_.destination == model::broadcast_address) socket_->SetAllowBroadcast(true);
  socket_->Connect(ns3::InetSocketAddress(ns3::Ipv4Address(flow_.destination), flow_.destination_port));
  act();
}

void FlowEnd::act() {
  if (ended_) return;
  const std::uint64_t bytes = application_.act();
  if (is_tcp()) {
    write();
  } else {
    socket_->Send(ns3::Create<ns3::Packet>(static_cast<std::uint32_t>(bytes)));
  }
  schedule_action();
}

void FlowEnd::schedule_action() {
  const model::Time time = application_.next_action();
  if (time != model::never) ns3::Simulator::Schedule(to_ns3(time - now()), &FlowEnd::act, this);
}

void FlowEnd::write() {
  const std::uint64_t offered = application_.offered();
  while (written_ < offered && !ended_) {
    auto size = static_cast<std::uint32_t>(std::min<std::uint64_t>(offered - written_, tcp_write_size(behaviour_.tcp)));
    const std::uint32_t room = socket_->GetTxAvailable();
    // The scenario's buffer has room for a whole write beside a full window. A program's own may not.
    if (room < size && settings_ == TcpSettings::ns3_defaults) size = room - room % behaviour_.tcp.segment;
    if (size == 0 || room < size || socket_->Send(ns3::Create<ns3::Packet>(size)) < 0) return;
    written_ += size;
    if (written_ == flow_.bytes) socket_->Close();
  }
}

void FlowEnd::read() {
  std::uint64_t bytes = 0;
  for (auto packet = socket_->Recv(); packet && packet->GetSize() > 0; packet = socket_->Recv()) {
    bytes += packet->GetSize();
  }
  if (bytes == 0) return;
  ledger_->read(bytes);
  application_.deliver(now(), bytes);
  if (behaviour_.pattern != model::Pattern::request_response) return;
  write();
  schedule_action();
  if (application_.wants_to_close()) socket_->Close();
}

}  // namespace dsb::ns3_adapter
