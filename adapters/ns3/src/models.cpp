// SPDX-License-Identifier: GPL-2.0-only
#include "models.hpp"

#include <ns3/boolean.h>
#include <ns3/double.h>
#include <ns3/fq-codel-queue-disc.h>
#include <ns3/object-factory.h>
#include <ns3/red-queue-disc.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>

#include "marking_queue_disc.hpp"
#include "schemas/input_error.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {
namespace {

[[noreturn]] void refuse_model(const std::string& kind, const model::ModelChoice& choice) {
  throw schemas::InputError("the ns3 engine has no " + kind + " named \"" + choice.name + "\"");
}

}  // namespace

ns3::Ptr<ns3::QueueDisc> make_queue_disc(const model::QueueOptions& queue, const ns3::DataRate& rate,
                                         std::int64_t stream) {
  const model::ModelChoice& discipline = queue.discipline;
  const ns3::QueueSizeValue limit(ns3::QueueSize(ns3::PACKETS, queue.limit));
  const ns3::BooleanValue marks(queue.ecn.value_or(false));
  if (queue.is_drop_tail()) return ns3::CreateObject<MarkingQueueDisc>(queue.limit, queue.ecn_threshold);
  if (discipline.name == "red") {
    const auto red = ns3::CreateObjectWithAttributes<ns3::RedQueueDisc>(
        "MaxSize", limit, "MinTh", ns3::DoubleValue(discipline.number("min_threshold")), "MaxTh",
        ns3::DoubleValue(discipline.number("max_threshold")), "LInterm",
        ns3::DoubleValue(1 / discipline.number("max_probability")), "QW", ns3::DoubleValue(discipline.number("weight")),
        "LinkBandwidth", ns3::DataRateValue(rate), "Wait", ns3::BooleanValue(false));
    red->SetAttribute("UseEcn", marks);
    red->SetAttribute("UseHardDrop", ns3::BooleanValue(!marks.Get()));
    red->AssignStreams(stream);
    return red;
  }
  if (discipline.name == "codel") {
    return ns3::ObjectFactory("ns3::CoDelQueueDisc", "MaxSize", limit, "UseEcn", marks, "Target",
                              ns3::TimeValue(to_ns3(discipline.time("target"))), "Interval",
                              ns3::TimeValue(to_ns3(discipline.time("interval"))))
        .Create<ns3::QueueDisc>();
  }
  if (discipline.name == "fq_codel") {
    const auto time_of = [&](const char* key) {
      return ns3::StringValue(std::to_string(discipline.time(key).count()) + "ns");
    };
    const auto fq_codel = ns3::CreateObjectWithAttributes<ns3::FqCoDelQueueDisc>(
        "MaxSize", limit, "UseEcn", marks, "Target", time_of("target"), "Interval", time_of("interval"), "Flows",
        ns3::UintegerValue(static_cast<std::uint64_t>(discipline.number("queues"))));
    fq_codel->SetQuantum(static_cast<std::uint32_t>(discipline.number("quantum")));
    return fq_codel;
  }
  refuse_model("queue discipline", discipline);
}

ns3::Ptr<ns3::TcpCongestionOps> make_congestion_ops(const model::ModelChoice& congestion) {
  if (congestion.name == "newreno") return ns3::CreateObject<ns3::TcpNewReno>();
  if (congestion.name == "cubic") {
    return ns3::ObjectFactory("ns3::TcpCubic", "HyStart", ns3::BooleanValue(false)).Create<ns3::TcpCongestionOps>();
  }
  if (congestion.name == "dctcp") {
    return ns3::ObjectFactory("ns3::TcpDctcp", "DctcpShiftG", ns3::DoubleValue(congestion.number("gain")))
        .Create<ns3::TcpCongestionOps>();
  }
  refuse_model("congestion control", congestion);
}

}  // namespace dsb::ns3_adapter
