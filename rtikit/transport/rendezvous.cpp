#include "transport/rendezvous.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/process.hpp"
#include "core/codec.hpp"
#include "core/describe.hpp"
#include "transport/host.hpp"

namespace dsb::rtikit {
namespace {

/// How long a federate that has lost a peer waits for the master to say why.
constexpr WallTime verdict_delay{0.7};
constexpr WallTime unix_redial_delay{0.004};
constexpr WallTime tcp_redial_delay{0.05};
constexpr std::size_t longest_reason = std::size_t{1} << 20U;

/// Anyone on the host can list socket names, so this one must not give the token away.
std::string socket_name_for(const std::string& token) {
  const Secret secret = derive_secret(token, "socket name");
  return "dsb-" + hexadecimal(std::span(secret).first(16));
}

Endpoint master_endpoint(const std::string& text) {
  if (const std::optional<Endpoint> endpoint = parse_host_and_port(text)) return *endpoint;
  throw Refusal(fmt::format("the master's address \"{}\" is not HOST:PORT, with a port from 1 to 65535", text));
}

}  // namespace

Rendezvous::Rendezvous(Config config, Alarm& alarm) : config_(std::move(config)), alarm_(alarm) {
  if (config_.token.empty()) throw Refusal("a run of several federates needs a token, and none was given");
  master_ = config_.master.empty() ? Endpoint{{}, 0, socket_name_for(config_.token)} : master_endpoint(config_.master);
  const std::size_t connections = 3 * config_.names.size() + 64;
  base::allow_open_files(2 * connections + 256);
  switchboard_ = Switchboard::open(
      {config_.token, config_.encrypt, config_.network_timeout, config_.join_timeout, connections},
      {[this](const Caller& caller, const std::shared_ptr<Line>& line) { on_call(caller, line); },
       [this](const std::exception& error) {
         const bool complete = dynamic_cast<const Error*>(&error) != nullptr;
         alarm_.raise({complete ? error.what() : fmt::format("{} failed: {}", name(config_.rank), error.what()),
                       dynamic_cast<const Refusal*>(&error) != nullptr});
       }});
  alarm_.set_relay([this](const Failure& failure) {
    const ByteView reason = text_bytes(std::string_view(failure.reason).substr(0, longest_reason));
    switchboard_->run([&] { send_to_all({FrameKind::failure, failure.refusal, reason}); });
  });
  try {
    own_.host = host_identity();
    switchboard_->run([&] {
      switchboard_->schedule(config_.join_timeout, [this] { on_join_timeout(); });
      config_.rank == 0 ? open_as_master() : dial_master();
    });
    await([&] { return !directory_.empty(); });
  } catch (...) {
    shut_down();
    throw;
  }
}

Rendezvous::~Rendezvous() { shut_down(); }

void Rendezvous::shut_down() {
  alarm_.set_relay({});
  switchboard_->stop();
}

std::map<Rank, Rendezvous::Socket> Rendezvous::connect(const std::vector<Rank>& peers) {
  switchboard_->run([&] {
    for (const Rank peer : peers) {
      if (peer < config_.rank) dial_peer(peer, Purpose::data);
    }
  });
  std::map<Rank, Socket> connected;
  await([&] {
    for (const Rank peer : peers) connected.insert(sockets_.extract(peer));
    return connected.size() == peers.size();
  });
  return connected;
}

void Rendezvous::lose(Rank peer) {
  alarm_.await_readable(-1, verdict_delay);
  throw Error(death_of(peer));
}

void Rendezvous::leave() {
  if (config_.rank == 0) await([&] { return goodbyes_ == control_.size(); });
  switchboard_->run([&] {
    send_to_all({FrameKind::goodbye, 0, {}});
    released_ = config_.rank == 0;
  });
  await([&] { return released_; });
}

std::size_t Rendezvous::federates_on_this_host() const {
  return std::count_if(directory_.begin(), directory_.end(),
                       [&](const Address& peer) { return peer.host == own_.host; });
}

std::string Rendezvous::forgery_from(Rank peer) const {
  return fmt::format(
      "{} got a frame from {} that fails authentication: it was changed, replayed or put out of order on the way. "
      "Check the network between their hosts, and run again",
      name(config_.rank), name(peer));
}

void Rendezvous::await(const std::function<bool()>& condition) {
  for (bool met = false;; alarm_.await_readable(progress_.number(), WallTime{60})) {
    clear_event(progress_);
    switchboard_->run([&] { met = condition(); });
    if (met) return;
  }
}

void Rendezvous::listen(const std::string& ip, std::uint16_t port) {
  if (config_.rank == 0 && config_.master.empty()) {
    own_.unix_name = master_.unix_name;
  } else if (config_.transport == TransportKind::shm) {
    own_.unix_name = socket_name_for(make_token());
  }
  try {
    if (!own_.unix_name.empty()) switchboard_->listen({{}, 0, own_.unix_name});
  } catch (const std::system_error& error) {
    if (error.code().value() != EADDRINUSE) throw;
    throw Error(fmt::format("{} has already joined a run with this token", name(0)));
  }

  if (config_.master.empty() && config_.transport != TransportKind::tcp) return;
  const std::string& bound = config_.listen.empty() ? ip : config_.listen;
  own_.ip = bound == "0.0.0.0" || bound == "::" ? ip : bound;
  try {
    own_.port = switchboard_->listen({bound, port, {}});
  } catch (const std::system_error& error) {
    const bool taken = error.code().value() == EADDRINUSE;
    throw Error(fmt::format(
        "{} cannot listen on {}{}: {}", name(config_.rank), bound, port == 0 ? "" : fmt::format(":{}", port),
        taken ? "the port is taken. Choose another, or stop what uses it" : error.code().message()));
  }
}

void Rendezvous::open_as_master() {
  listen(master_.host.empty() ? "127.0.0.1" : master_.host, master_.port);
  roster_.emplace(config_, own_);
}

void Rendezvous::dial_master() {
  switchboard_->dial(
      master_, {Purpose::control, config_.rank}, [this](std::shared_ptr<Line> line) { join_master(std::move(line)); },
      [this](const Switchboard::DialFailure& failure) {
        if (!failure.may_pass) {
          return alarm_.raise(
              {fmt::format("{} cannot join {}: {}", name(config_.rank), master_place(), failure.cause)});
        }
        last_dial_failure_ = failure.cause;
        switchboard_->schedule(master_.host.empty() ? unix_redial_delay : tcp_redial_delay, [this] { dial_master(); });
      });
}

void Rendezvous::join_master(std::shared_ptr<Line> line) {
  listen(line->is_unix() ? "127.0.0.1" : line->local_ip(), 0);
  line->attend([this](const Frame& frame) { on_control_frame(0, frame); },
               [this](Line::Ending ending) { on_control_end(0, ending); });
  line->send({FrameKind::join, 0, encode_join(config_.names.size(), own_)});
  control_[0] = std::move(line);
}

void Rendezvous::on_join_timeout() {
  const double seconds = config_.join_timeout.count();
  // Those who have reached the master leave it to the master, which knows who is missing.
  if (roster_ && !roster_->complete()) {
    alarm_.raise({fmt::format("{} did not join within {:g} s", roster_->absent(), seconds)});
  } else if (!roster_ && control_.empty()) {
    alarm_.raise({fmt::format("{} did not join within {:g} s: {} could not reach it ({})", master_place(), seconds,
                              name(config_.rank), last_dial_failure_)});
  }
}

void Rendezvous::on_call(const Caller& caller, const std::shared_ptr<Line>& line) {
  if (caller.purpose != Purpose::control) {
    if (caller.rank < config_.names.size()) adopt(caller, line);
    return;
  }
  if (!roster_) return line->send({FrameKind::turned_away, 0, text_bytes("that is not the master's address")});
  const Rank rank = caller.rank;
  const auto enrolled = [this, rank, self = line.get()] {
    return control_.contains(rank) && control_[rank].get() == self;
  };
  line->attend(
      [this, rank, enrolled, self = std::weak_ptr(line)](const Frame& frame) {
        if (enrolled()) return on_control_frame(rank, frame);
        if (frame.kind == FrameKind::join) on_join(rank, self.lock(), frame.payload);
      },
      [this, rank, enrolled, self = std::weak_ptr(line)](Line::Ending ending) {
        if (enrolled()) return on_control_end(rank, ending);
        if (ending == Line::Ending::forged) on_forged_join(rank, self.lock());
      });
}

void Rendezvous::on_forged_join(Rank rank, const std::shared_ptr<Line>& line) {
  if (rank == 0 || rank >= config_.names.size() || control_.contains(rank)) {
    return line->send({FrameKind::turned_away, 0, text_bytes("its request to join was changed on the way")});
  }
  control_[rank] = line;  // It must hear the failure too.
  alarm_.raise({forgery_from(rank)});
}

void Rendezvous::on_join(Rank rank, const std::shared_ptr<Line>& line, ByteView join) {
  try {
    if (const auto objection = roster_->enrol(rank, join)) {
      return line->send({FrameKind::turned_away, 0, text_bytes(*objection)});
    }
  } catch (const Refusal&) {
    control_[rank] = line;  // It must hear the refusal too.
    throw;
  }
  control_[rank] = line;
  if (!roster_->complete()) return;
  const Bytes directory = roster_->directory();
  send_to_all({FrameKind::directory, 0, directory});
  on_control_frame(0, {FrameKind::directory, 0, directory});
}

void Rendezvous::on_control_frame(Rank peer, const Frame& frame) {
  switch (frame.kind) {
    case FrameKind::directory:
      directory_ = decode_directory(frame.payload);
      break;
    case FrameKind::turned_away:
      control_.clear();
      alarm_.raise({fmt::format("{} was turned away: {}", name(config_.rank), as_text(frame.payload))});
      break;
    case FrameKind::failure:
      alarm_.raise({as_text(frame.payload), frame.tag != 0});
      break;
    case FrameKind::goodbye:
      ++goodbyes_;
      released_ = peer == 0;
      break;
    default:
      throw Error(fmt::format("{} sent a control frame of unknown kind", name(peer)));
  }
  signal_event(progress_);
}

void Rendezvous::on_control_end(Rank peer, Line::Ending ending) {
  if (released_) return;
  if (ending == Line::Ending::forged) return alarm_.raise({forgery_from(peer)});
  if (ending == Line::Ending::closed) return alarm_.raise({death_of(peer)});
  alarm_.raise({fmt::format("{} lost {}: its host has been unreachable for {:g} s", name(config_.rank), name(peer),
                            config_.network_timeout.count())});
}

void Rendezvous::dial_peer(Rank peer, Purpose purpose) {
  const Address& address = directory_.at(peer);
  const bool nearby =
      config_.transport == TransportKind::shm && address.host == own_.host && !address.unix_name.empty();
  Endpoint endpoint = nearby ? Endpoint{{}, 0, address.unix_name} : Endpoint{address.ip, address.port, {}};
  if (!nearby && peer == 0 && !master_.host.empty()) endpoint = master_;
  if (!nearby && endpoint.port == 0) {
    throw Refusal(fmt::format("{} has a different transport from {}", name(config_.rank), name(peer)));
  }
  switchboard_->dial(
      endpoint, {purpose, config_.rank},
      [this, peer, purpose](const std::shared_ptr<Line>& line) { adopt({purpose, peer}, line); },
      [this, peer, endpoint](const Switchboard::DialFailure& failure) {
        const std::string place = endpoint.host.empty() ? "" : fmt::format(" at {}:{}", endpoint.host, endpoint.port);
        const Failure lost{
            fmt::format("{} cannot connect to {}{}: {}", name(config_.rank), name(peer), place, failure.cause)};
        switchboard_->schedule(verdict_delay, [this, lost] { alarm_.raise(lost); });
      });
  // Keepalives on the data connection itself would stop while it is full, and the master's path is watched already.
  if (purpose == Purpose::data && peer != 0 && address.host != own_.host) dial_peer(peer, Purpose::watch);
}

void Rendezvous::adopt(const Caller& peer, const std::shared_ptr<Line>& line) {
  if (peer.purpose == Purpose::data) {
    sockets_.emplace(peer.rank, Socket{line->release(), line->is_unix(), line->keys()});
    return signal_event(progress_);
  }
  line->attend([](const Frame&) {},
               [this, rank = peer.rank](Line::Ending ending) {
                 if (ending != Line::Ending::closed) on_control_end(rank, ending);
               });
}

void Rendezvous::send_to_all(const Frame& frame) {
  for (const auto& [rank, line] : control_) line->send(frame);
}

std::string Rendezvous::name(Rank rank) const { return describe(config_, rank); }

std::string Rendezvous::master_place() const {
  return config_.master.empty() ? name(0) : fmt::format("{} at {}", name(0), config_.master);
}

std::string Rendezvous::death_of(Rank peer) const { return fmt::format("{} has died", name(peer)); }

}  // namespace dsb::rtikit
