#include "launch/supervisor.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <csignal>
#include <deque>
#include <thread>

#include "base/processors.hpp"
#include "console/messages.hpp"
#include "console/units.hpp"
#include "launch/by_hand.hpp"
#include "results/run_error.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

using SteadyClock = std::chrono::steady_clock;

/// How long federates get to tell their peers and end by themselves, once the run has failed.
constexpr std::chrono::milliseconds grace{700};

/// mpirun ends all launchers when one exits, so the one that saw a federate die gets this long to say how.
constexpr std::chrono::milliseconds head_start{200};

constexpr std::string_view interruption_text(int signal) {
  return signal == SIGINT ? "interrupted by Ctrl-C (SIGINT)" : "interrupted by SIGTERM";
}

}  // namespace

/// A federate that this launcher started, or waits for.
struct Member {
  enum class Phase { starting, joined, running, finished };

  Member(asio::io_context& context, base::Rank member_rank, std::string member_name)
      : rank(member_rank), name(std::move(member_name)), stream(context) {}

  [[nodiscard]] bool is_by_hand() const { return process == 0; }

  [[nodiscard]] std::string death_text() const {
    constexpr std::array moments{"before it joined the run", "during start-up", "before the end of the run",
                                 "after the end of the run"};
    const std::string& advice = handover.command.how_it_joins;
    return fmt::format("federate {} {} {}{}", schemas::quote(name), is_by_hand() ? "ended" : exit->describe(),
                       moments[static_cast<int>(phase)],
                       phase == Phase::starting && exit->succeeded() && !advice.empty() ? "; " + advice : "");
  }

  base::Rank rank;
  std::string name;
  pid_t process = 0;
  Descriptor their_end;  ///< Of the stream, kept for a federate that is started by hand until it has opened it.
  Handover handover;
  asio::posix::stream_descriptor stream;
  backplane::StatusDecoder decoder;
  SteadyClock::time_point started;
  Phase phase = Phase::starting;
  std::chrono::nanoseconds starved_before_run{};
  std::chrono::nanoseconds starved{};
  bool told_failure = false;
  std::optional<Exit> exit;
};

class Supervisor::Loop {
 public:
  Loop(Listener listener, const base::Config& config, bool with_guardian)
      : listener_(std::move(listener)),
        join_timeout_(config.join_timeout),
        under_mpirun_(config.transport == base::TransportKind::mpi),
        children_(with_guardian) {
    for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGTSTP}) signals_.add(signal);
    await_signal();
    await_tick();
  }

  void start(base::Rank rank, const std::string& name, const std::function<Handover(int)>& prepare) {
    std::array<int, 2> ends{};
    checked(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), "cannot make a socket");
    Descriptor ours(ends[0]);
    const Descriptor theirs(ends[1]);
    Handover handover = prepare(theirs.number());
    const pid_t process = children_.start(handover.command);
    add_member(rank, name, std::move(handover), std::move(ours)).process = process;
    // Starting a large run takes seconds, and a failure must not wait for that.
    context_.poll();
    if (cause_) wait();
  }

  void await(base::Rank rank, const std::string& name, const std::function<Handover(int)>& prepare) {
    std::array<int, 2> ends{};
    checked(::pipe2(ends.data(), O_CLOEXEC), "cannot make a pipe");
    Descriptor ours(ends[0]);
    Descriptor theirs(ends[1]);
    Member& member = add_member(rank, name, prepare(theirs.number()), std::move(ours));
    member.their_end = std::move(theirs);
    tell("note",
         fmt::format(
             "waiting for federate {}. Start it in another terminal, with any debugger before the program:\n  {}",
             schemas::quote(name), shell_line(member.handover.command)));
  }

  void wait() {
    const auto has_exited = [](const Member& member) { return member.exit.has_value(); };
    while (!std::all_of(members_.begin(), members_.end(), has_exited)) {
      if (cause_ && SteadyClock::now() > deadline_) break;
      context_.run_one();
    }
    if (!cause_) return;
    if (cause_is_hearsay_ && under_mpirun_) context_.run_for(head_start);
    if (cause_->refused) throw schemas::InputError(cause_->text);
    throw RunError(cause_->text);
  }

  [[nodiscard]] base::WallTime time_starved() const {
    base::WallTime total{};
    for (const Member& member : members_) total += member.starved;
    return total;
  }

 private:
  Member& add_member(base::Rank rank, const std::string& name, Handover handover, Descriptor stream) {
    Member& member = members_.emplace_back(context_, rank, name);
    member.handover = std::move(handover);
    member.started = SteadyClock::now();
    member.stream.assign(stream.release());
    member.stream.non_blocking(true);
    await_status(member);
    return member;
  }

  void await_signal() {
    signals_.async_wait([this](const std::error_code& error, int signal) {
      if (error) return;
      if (signal == SIGCHLD) {
        reap();
      } else if (signal == SIGTSTP) {
        suspend();
      } else {
        fail({false, std::string(interruption_text(signal))});
        children_.signal_all(SIGTERM);
      }
      await_signal();
    });
  }

  /// The terminal's Ctrl-Z does not reach the federates' process group.
  void suspend() const {
    children_.signal_all(SIGTSTP);
    std::raise(SIGSTOP);
    children_.signal_all(SIGCONT);
  }

  void await_tick() {
    ticker_.expires_after(std::chrono::milliseconds(100));
    ticker_.async_wait([this](const std::error_code& error) {
      if (error) return;
      for (Member& member : members_) check_joined(member);
      sample_starvation();
      if (!cause_) listener_.on_tick();
      await_tick();
    });
  }

  void sample_starvation() {
    if (static_cast<double>(members_.size()) > base::processor_capacity()) return;
    for (Member& member : members_) {
      if (member.phase != Member::Phase::running || member.exit) continue;
      member.starved = std::max(member.starved, processor_wait(member.process) - member.starved_before_run);
    }
  }

  void check_joined(Member& member) {
    if (member.phase != Member::Phase::starting || SteadyClock::now() - member.started < join_timeout_) return;
    read_statuses(member);
    if (member.phase != Member::Phase::starting) return;
    fail({false, fmt::format("federate {} did not join within {}; if it needs longer, raise --join-timeout",
                             schemas::quote(member.name), duration_text(join_timeout_.count()))});
    // If none has joined, none has a peer to tell. Under mpirun, whose own pause follows, there is no time to spare.
    const auto is_starting = [](const Member& other) { return other.phase == Member::Phase::starting; };
    if (std::all_of(members_.begin(), members_.end(), is_starting)) deadline_ = SteadyClock::time_point::min();
  }

  void await_status(Member& member) {
    member.stream.async_wait(asio::posix::descriptor_base::wait_read, [this, &member](const std::error_code& error) {
      if (error) return;
      const bool open = read_statuses(member);
      // A debugger may keep its process alive long after it has finished or failed.
      if (member.is_by_hand() && (!open || member.told_failure || member.phase == Member::Phase::finished)) {
        member.exit.emplace();
        judge_exit(member);
      } else if (open) {
        await_status(member);
      }
    });
  }

  /// Takes all that has arrived. False at the end of the stream.
  bool read_statuses(Member& member) {
    while (member.stream.is_open()) {
      const ssize_t size = ::read(member.stream.native_handle(), buffer_.data(), buffer_.size());
      if (size < 0 && (errno == EAGAIN || errno == EINTR)) return true;
      if (size <= 0) break;
      member.decoder.feed(buffer_.data(), static_cast<std::size_t>(size));
      while (const std::optional<backplane::Status> status = next_status(member)) take(member, *status);
    }
    return false;
  }

  std::optional<backplane::Status> next_status(Member& member) {
    try {
      return member.decoder.next();
    } catch (const std::runtime_error& error) {
      fail({false, fmt::format("federate {} cannot be understood: {}", schemas::quote(member.name), error.what())});
      member.stream.close();
      return std::nullopt;
    }
  }

  void take(Member& member, const backplane::Status& status) {
    if (const auto* failure = std::get_if<backplane::Failure>(&status)) {
      member.told_failure = true;
      fail(*failure, !failure->refused);
    } else if (std::holds_alternative<backplane::Joined>(status)) {
      member.phase = std::max(member.phase, Member::Phase::joined);
      member.their_end = {};
    } else if (std::holds_alternative<backplane::Running>(status)) {
      member.phase = Member::Phase::running;
      member.handover = {};
      member.starved_before_run = processor_wait(member.process);
    } else if (std::holds_alternative<backplane::Finished>(status)) {
      member.phase = Member::Phase::finished;
    }
    listener_.on_status(member.rank, status);
  }

  void reap() {
    while (const std::optional<Exit> exit = children_.reap()) {
      if (exit->stopped_on_terminal()) {
        blame_terminal();
        continue;
      }
      const auto member = std::find_if(members_.begin(), members_.end(), [&](const Member& candidate) {
        return !candidate.exit && candidate.process == exit->process;
      });
      if (member == members_.end()) continue;
      read_statuses(*member);
      member->exit = exit;
      judge_exit(*member);
    }
  }

  /// The terminal stops the whole process group, so the one that used it has to be found.
  void blame_terminal() {
    if (cause_) return;
    const auto has_used_terminal = [](const Member& member) {
      return !member.exit && waits_for_terminal(member.process);
    };
    auto user = members_.end();
    // The others may have stopped a moment before it.
    for (int attempt = 0; attempt < 50 && user == members_.end(); ++attempt) {
      if (attempt != 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
      user = std::ranges::find_if(members_, has_used_terminal);
    }
    const std::string name = user == members_.end() ? "NAME" : schemas::quote(user->name);
    fail({false, fmt::format("{} stopped to use the terminal, which is the launcher's. To give it one of its own, as "
                             "gdb and pdb need, add --by-hand {}",
                             user == members_.end() ? "a federate" : "federate " + name, name)});
    deadline_ = SteadyClock::time_point::min();
  }

  void judge_exit(const Member& member) {
    if (member.told_failure || (member.phase == Member::Phase::finished && member.exit->succeeded())) return;
    // Its peers may have noticed first, but only the launcher knows how it died.
    if (cause_is_hearsay_ && cause_->text.find(member.name) != std::string::npos) cause_.reset();
    fail({false, member.death_text()});
  }

  void fail(const backplane::Failure& failure, bool hearsay = false) {
    // A peer's echo of a refusal may be read first, and need not say that it was one.
    if (cause_ && failure.refused && failure.text == cause_->text) cause_->refused = true;
    if (cause_) return;
    cause_ = failure;
    cause_is_hearsay_ = hearsay;
    deadline_ = std::min(deadline_, SteadyClock::now() + grace);
  }

  Listener listener_;
  base::WallTime join_timeout_;
  bool under_mpirun_;
  asio::io_context context_{1};
  asio::signal_set signals_{context_};
  asio::steady_timer ticker_{context_};
  std::deque<Member> members_;
  Children children_;  ///< After the members, so that the processes end before their files close.
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 16U);
  std::optional<backplane::Failure> cause_;
  bool cause_is_hearsay_ = false;
  SteadyClock::time_point deadline_ = SteadyClock::time_point::max();
};

Supervisor::Supervisor(Listener listener, const base::Config& config, bool with_guardian)
    : loop_(std::make_unique<Loop>(std::move(listener), config, with_guardian)) {}

Supervisor::~Supervisor() {
  loop_.reset();
  stop_on_signals();
}

void Supervisor::start(base::Rank rank, const std::string& name, const std::function<Handover(int)>& prepare) {
  loop_->start(rank, name, prepare);
}

void Supervisor::await(base::Rank rank, const std::string& name, const std::function<Handover(int)>& prepare) {
  loop_->await(rank, name, prepare);
}

void Supervisor::wait() { loop_->wait(); }

base::WallTime Supervisor::time_starved() const { return loop_->time_starved(); }

void stop_on_signals() {
  const auto stop = [](int signal) {
    for (const std::string_view text : {std::string_view("dsb: error: "), interruption_text(signal), {"\n"}}) {
      write_all(STDERR_FILENO, text);
    }
    ::_exit(1);
  };
  std::signal(SIGINT, stop);
  std::signal(SIGTERM, stop);
}

}  // namespace dsb::launcher
