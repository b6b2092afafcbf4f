// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/drop-tail-queue.h>
#include <ns3/queue-disc.h>

#include <cstdint>

namespace dsb::ns3_adapter {

/// A drop-tail queue with an ECN threshold. ns-3's RED can mark at a threshold too, but drops what it cannot mark.
class MarkingQueueDisc final : public ns3::QueueDisc {
 public:
  MarkingQueueDisc(std::uint32_t limit, std::uint32_t threshold) : limit_(limit), threshold_(threshold) {}

 private:
  bool DoEnqueue(ns3::Ptr<ns3::QueueDiscItem> item) override {
    const std::uint32_t waiting = GetInternalQueue(0)->GetNPackets();
    if (waiting >= threshold_ && waiting < limit_) Mark(item, "over the threshold");
    return GetInternalQueue(0)->Enqueue(item);
  }

  ns3::Ptr<ns3::QueueDiscItem> DoDequeue() override { return GetInternalQueue(0)->Dequeue(); }

  bool CheckConfig() override {
    AddInternalQueue(ns3::CreateObjectWithAttributes<ns3::DropTailQueue<ns3::QueueDiscItem>>(
        "MaxSize", ns3::QueueSizeValue(ns3::QueueSize(ns3::PACKETS, limit_))));
    return true;
  }

  void InitializeParams() override {}

  std::uint32_t limit_;
  std::uint32_t threshold_;
};

}  // namespace dsb::ns3_adapter
