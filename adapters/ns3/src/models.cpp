// SPDX-License-Identifier: GPL-2.0-only
#include "models.hpp"

#include <ns3/boolean.h>
#include <ns3/double.h>
#include <ns3/object-factory.h>
#include <ns3/red-queue-disc.h>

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
  if (discipline.name == "red") {
    const auto red = ns3::CreateObjectWithAttributes<ns3::RedQueueDisc>(
        "MaxSize", limit, "MinTh", ns3::DoubleValue(discipline.number("min_threshold")), "MaxTh",
        ns3::DoubleValue(discipline.number("max_threshold")), "LInterm",
        ns3::DoubleValue(1 / discipline.number("max_probability")), "QW", ns3::DoubleValue(discipline.number("weight")),
        "LinkBandwidth", ns3::DataRateValue(rate), "Wait", ns3::BooleanValue(false));
    red->AssignStreams(stream);
    return red;
  }
  if (discipline.name == "codel") {
    return ns3::ObjectFactory("ns3::CoDelQueueDisc", "MaxSize", limit, "Target",
                              ns3::TimeValue(to_ns3(discipline.time("target"))), "Interval",
                              ns3::TimeValue(to_ns3(discipline.time("interval"))))
        .Create<ns3::QueueDisc>();
  }
  refuse_model("queue discipline", discipline);
}

ns3::Ptr<ns3::TcpCongestionOps> make_congestion_ops(const model::ModelChoice& congestion) {
  if (congestion.name == "newreno") return ns3::CreateObject<ns3::TcpNewReno>();
  if (congestion.name == "cubic") {
    return ns3::ObjectFactory("ns3::TcpCubic", "HyStart", ns3::BooleanValue(false)).Create<ns3::TcpCongestionOps>();
  }
  refuse_model("congestion control", congestion);
}

}  // namespace dsb::ns3_adapter
