// Chandy-Misra-Bryant null messages with a lookahead for each channel, sent every f of simulated time, riding on
// updates where they can and suppressed when they say nothing new (Park, Fujimoto and Perumalla, "Efficient
// Synchronization of Large-scale Network Simulations", sections 5.2 and 5.3).
//
// Around a cycle, null messages alone creep for ever when nothing is left to happen. So an occasional reduction
// detects the end. Under SyncKind::automatic it also jumps idle time, and takes over from null messages for as
// long as such jumps keep coming.

#include "sync/synchroniser.hpp"

namespace dsb::rtikit {
namespace {

class NullMessages final : public Synchroniser {
 public:
  explicit NullMessages(const Context& context)
      : Synchroniser(context),
        jumps_(context.config.sync == SyncKind::automatic),
        clocks_(context.config.names.size(), never),
        longest_window_(interval(context.plan.influence.lookahead)) {
    // All start at time 0, so the first promise goes without saying.
    for (const auto& input : context.plan.inputs) clocks_[input.peer] = input.lookahead;
    for (const auto& output : context.plan.outputs) {
      outputs_.push_back({output.peer, output.lookahead, interval(output.lookahead), output.lookahead, Time{0}});
      outputs_.back().due = outputs_.back().interval;
    }
    find_slowest_input();
  }

  void update(const AdvanceRequest& request) override {
    Reduction& reduction = context_.reduction;
    for (;;) {
      if (const auto result = reduction.advance()) learn(*result);
      if (lbts_ > reduced_lbts_ || request.finished || is_over(request)) credit_ = 0;
      horizon_ = never;
      if (!request.finished && credit_ == 0) send_promises(request);
      if (!is_blocked(request)) creeps_ = 0;
      if (reduction.running() || !should_join(request)) return;
      reduction.join(request.wanted);
    }
  }

  void on_promise(Rank peer, Time promise) override {
    if (promise <= clocks_[peer]) return;
    clocks_[peer] = promise;
    if (slowest_ != nullptr && peer == slowest_->peer) find_slowest_input();
  }

  Rank awaited() const override { return slowest_ != nullptr ? slowest_->peer : 0; }

 private:
  static constexpr unsigned most_patience = 64;
  static constexpr unsigned credit_for_a_jump = 8;

  struct Output {
    Rank peer;
    Time lookahead;
    Time interval;
    Time promised;
    Time due;  ///< The next promise goes out when the federate gets here.
  };

  void find_slowest_input() {
    const auto& inputs = context_.plan.inputs;
    const auto slowest = std::min_element(inputs.begin(), inputs.end(), [&](const auto& left, const auto& right) {
      return clocks_[left.peer] < clocks_[right.peer];
    });
    slowest_ = slowest == inputs.end() ? nullptr : &*slowest;
    const Time bound = slowest_ == nullptr ? never : clocks_[slowest_->peer];
    if (bound <= lbts_) return;
    lbts_ = bound;
    ++creeps_;
  }

  void send_promises(const AdvanceRequest& request) {
    const Time floor = request.firm ? request.wanted : std::min(request.wanted, lbts_);
    // A promise that would fall due within the coming window goes now, so that the window need not be cut short.
    Time reach = request.windowed ? after(floor, std::max(longest_window_ - Time{1}, Time{0})) : floor;
    if (is_blocked(request) || is_over(request)) reach = never;
    for (Output& output : outputs_) {
      if (reach >= output.due) promise(output, floor);
      horizon_ = std::min(horizon_, output.due);
    }
  }

  void promise(Output& output, Time floor) {
    Time promise = after(floor, output.lookahead);
    if (promise >= context_.config.stop) promise = never;
    if (promise <= output.promised) return;
    if (!context_.outbox.lane(output.peer).has_batch()) ++context_.statistics.null_messages;
    context_.outbox.promise(output.peer, promise);
    output.promised = promise;
    output.due = promise == never ? never : after(floor, output.interval);
  }

  bool should_join(const AdvanceRequest& request) const {
    const Time stop = context_.config.stop;
    if (nothing_left_ || (!jumps_ && request.wanted < stop)) return false;
    if (credit_ > 0) return is_blocked(request);
    if (context_.reduction.invited()) return true;
    return !request.finished && creeps_ >= patience_ && is_far(std::min(request.wanted, stop));
  }

  /// Whether null messages would take more than two rounds to get LBTS there.
  bool is_far(Time time) const {
    return slowest_ != nullptr && time > after(lbts_, after(slowest_->lookahead, slowest_->lookahead));
  }

  void learn(const Reduction::Result& result) {
    nothing_left_ = result.earliest >= context_.config.stop;
    const bool useful = jumps_ && result.lbts > lbts_;
    if (credit_ > 0) --credit_;
    if (useful && is_far(result.lbts)) credit_ = credit_for_a_jump;
    if (useful) lbts_ = reduced_lbts_ = result.lbts;
    if (nothing_left_) lbts_ = never;
    // Backing off keeps an idle federate from pestering busy ones.
    patience_ = useful ? 0 : std::min(2 * patience_ + 1, most_patience);
    creeps_ = 0;
  }

  bool jumps_;
  std::vector<Time> clocks_;  ///< The last promise of each peer, by rank.
  const LinkPlan::Channel* slowest_ = nullptr;
  std::vector<Output> outputs_;
  Time longest_window_;

  unsigned creeps_ = 0;    ///< How often null messages have raised LBTS since the last grant or reduction.
  unsigned patience_ = 0;  ///< How many creeps it takes to start a reduction.
  unsigned credit_ = 0;    ///< How many more reductions stand in for null messages, unless those get ahead.
  Time reduced_lbts_{0};
  bool nothing_left_ = false;
};

}  // namespace

std::unique_ptr<Synchroniser> make_null_messages(const Synchroniser::Context& context) {
  return std::make_unique<NullMessages>(context);
}

}  // namespace dsb::rtikit
