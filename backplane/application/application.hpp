#pragma once

#include <deque>
#include <map>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "application/envelope.hpp"
#include "application/link_changes.hpp"
#include "dsb/network.h"
#include "schemas/commands.hpp"
#include "session/session.hpp"

namespace dsb::backplane {

/// Turns an application's messages into hand-overs to its hosts' engines, and theirs into arrivals. Its calls throw.
class Application {
 public:
  /// The session has completed its registration, with register_envelope.
  explicit Application(Session& session);

  std::int64_t send(std::string_view source, std::string_view destination, std::span<const std::uint8_t> data,
                    std::uint64_t size, unsigned flags);

  void move(std::string_view host, const schemas::commands::Move& place);
  void switch_radios(std::string_view host, bool on);
  void change_link(const char* from, const char* to, const dsb_link_change& change);

  // These say whether the run goes on or something has arrived.
  bool step(base::Time until);
  bool advance(base::Time until);
  const dsb_message* receive() { return taken_ < arrivals_.size() ? &arrivals_[taken_++].message : nullptr; }

  /// Records what still arrives, until the run is over.
  void drain();

  [[nodiscard]] base::Time now() const { return now_; }
  [[nodiscard]] const std::vector<const AssignedHost*>& own_hosts() const { return own_hosts_; }

 private:
  struct Arrival {
    dsb_message message;
    base::Rank sender;
    std::uint32_t destination;  ///< An address.
    std::size_t data_offset;    ///< In `data_`, which moves as it grows.
  };

  /// A message whose sender wants to hear of its loss.
  struct Watched {
    std::uint64_t id;
    base::Time sent_at;
    std::uint64_t size;
    std::uint32_t flags;
    bool reported = false;
  };

  /// `deed` is what the application does with it, for the message of a refusal.
  [[nodiscard]] const AssignedHost& host_named(std::string_view name, std::string_view deed = "sends a message") const;
  [[nodiscard]] const AssignedHost& own_host_named(std::string_view name, std::string_view deed) const;
  [[nodiscard]] const AssignedHost& host_at(std::uint32_t address) const;
  void check_message(const AssignedHost& source, const AssignedHost& destination, std::uint64_t data_size,
                     std::uint64_t size, unsigned flags) const;
  void hand_over(std::uint32_t link, Envelope envelope);
  /// Gives a command to the engine at the other end of a link.
  void command(std::uint32_t link, const schemas::commands::Command& order);

  void begin_step(base::Time until);
  bool end_run(base::Time until);
  void take_arrivals();
  void take_message(base::Time time, const Envelope& envelope);
  void take_loss(base::Time time, std::uint64_t id, const schemas::messages::Handover& handover);
  void order_arrivals();

  Session& session_;
  const Assignment& assignment_;
  LinkChanges link_changes_{session_};
  std::unordered_map<std::string_view, const AssignedHost*> hosts_by_name_;
  std::vector<const AssignedHost*> own_hosts_;
  AssignedHost everyone_;                                    ///< The destination of a broadcast.
  std::map<std::uint32_t, schemas::commands::Move> places_;  ///< Where it last moved each node.

  base::Time now_{0};
  std::uint64_t next_id_ = 0;
  std::deque<Watched> watched_;  ///< By id.
  bool over_ = false;
  bool draining_ = false;
  bool warned_of_lost_baggage_ = false;
  std::vector<Arrival> arrivals_;
  std::size_t taken_ = 0;
  std::vector<std::uint8_t> data_;
  /// The data so far of messages that come in several envelopes, by their sender and id.
  std::map<std::pair<base::Rank, std::int64_t>, std::vector<std::uint8_t>> unfinished_;
};

}  // namespace dsb::backplane
