#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "transport/alarm.hpp"
#include "transport/roster.hpp"
#include "transport/switchboard.hpp"

namespace dsb::rtikit {

/// How federates find each other, and learn that one has failed.
///
/// Each keeps a control connection to the master. The master hands out everyone's address, and passes on the first
/// failure it hears of. A control connection that ends without a goodbye is a failure too. All this happens on the
/// switchboard's thread, so it goes on while the federate is busy.
class Rendezvous {
 public:
  struct Socket {
    base::Descriptor descriptor;
    bool is_unix;
    SessionKeys keys;
  };

  /// Returns when all federates have joined.
  Rendezvous(Config config, Alarm& alarm);
  ~Rendezvous();

  /// A data socket to each of `peers`, who make the same call. The higher rank dials.
  std::map<Rank, Socket> connect(const std::vector<Rank>& peers);
  /// Reports that a data socket has ended, unless the master soon names the real cause.
  [[noreturn]] void lose(Rank peer);
  /// Returns when every federate has called it.
  void leave();

  std::size_t federates_on_this_host() const;
  /// The error for a frame that arrived from `peer` and is not what it sent.
  std::string forgery_from(Rank peer) const;

 private:
  // On the federate's thread.
  void shut_down();
  void await(const std::function<bool()>& condition);

  // On the switchboard's thread.
  void listen(const std::string& ip, std::uint16_t port);
  void open_as_master();
  void dial_master();
  void join_master(std::shared_ptr<Line> line);
  void on_join_timeout();
  void on_call(const Caller& caller, const std::shared_ptr<Line>& line);
  void on_forged_join(Rank rank, const std::shared_ptr<Line>& line);
  void on_join(Rank rank, const std::shared_ptr<Line>& line, ByteView join);
  void on_control_frame(Rank peer, const Frame& frame);
  void on_control_end(Rank peer, Line::Ending ending);
  void dial_peer(Rank peer, Purpose purpose);
  void adopt(const Caller& peer, const std::shared_ptr<Line>& line);
  void send_to_all(const Frame& frame);

  std::string name(Rank rank) const;
  std::string master_place() const;
  std::string death_of(Rank peer) const;

  const Config config_;
  Alarm& alarm_;
  base::Descriptor progress_ = make_event();
  std::unique_ptr<Switchboard> switchboard_;

  Endpoint master_;
  Address own_;
  std::string last_dial_failure_ = "it does not answer";
  std::optional<Roster> roster_;
  std::map<Rank, std::shared_ptr<Line>> control_;
  std::vector<Address> directory_;
  std::map<Rank, Socket> sockets_;
  std::size_t goodbyes_ = 0;
  bool released_ = false;
};

}  // namespace dsb::rtikit
