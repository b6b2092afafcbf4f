#pragma once

#include "codec.hpp"
#include "event_loop.hpp"

namespace dsb {

/// `scheduler-class = "dsb::Scheduler"`: the model's message classes are the federate's protocols.
class Scheduler final : public omnetpp_adapter::EventLoop {
 public:
  omnetpp_adapter::Codec& codec() { return *codec_; }

 private:
  void register_protocols() override;
  [[nodiscard]] bool carries_ipv4() const override { return codec_->ipv4() != nullptr; }

  std::optional<omnetpp_adapter::Codec> codec_;
};

}  // namespace dsb
