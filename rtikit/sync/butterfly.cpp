// LBTS from global reductions alone (Park, Fujimoto and Perumalla, "Efficient Synchronization of Large-scale
// Network Simulations", section 4), with the NLBTS rule (Perumalla, Park, Fujimoto and Riley, "Scalable RTI-Based
// Parallel Simulation of Networks", section 4.1).

#include "sync/synchroniser.hpp"

namespace dsb::rtikit {
namespace {

class Butterfly final : public Synchroniser {
 public:
  explicit Butterfly(const Context& context) : Synchroniser(context) {}

  void update(const AdvanceRequest& request) override {
    Reduction& reduction = context_.reduction;
    while (!nothing_left_) {
      if (const auto result = reduction.advance()) {
        nothing_left_ = result->earliest >= context_.config.stop;
        lbts_ = nothing_left_ ? never : std::max(lbts_, result->lbts);
      } else if (!reduction.running() && should_join(request)) {
        reduction.join(request.wanted);
      } else {
        return;
      }
    }
  }

  Rank awaited() const override { return context_.reduction.awaited(); }

 private:
  /// Under NLBTS a federate with work to do ignores invitations, so one that is ahead cannot swamp it with them.
  bool should_join(const AdvanceRequest& request) const {
    return request.finished || is_blocked(request) || (!context_.config.nlbts && context_.reduction.invited());
  }

  bool nothing_left_ = false;
};

}  // namespace

std::unique_ptr<Synchroniser> make_butterfly(const Synchroniser::Context& context) {
  return std::make_unique<Butterfly>(context);
}

}  // namespace dsb::rtikit
