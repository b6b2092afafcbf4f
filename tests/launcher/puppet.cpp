// An outside federate that does what its KEY=VALUE arguments say, so that tests can stage any behaviour.
//
//   send=N size=BYTES start=NS gap=NS   send N messages on each link
//   step=NS until=NS                    advance in steps instead of from event to event
//   leave_after=N                       finish early, after N arrivals
//   slow=US                             take this long over each arrival
//   pause=opening|registering|running   write NAME.paused, holding the process id, and wait for a file "resume"
//   fail=TEXT  wide=1  silent=1  status=N  flow=ID

#include <unistd.h>

#include <algorithm>
#include <dsb/federate.hpp>
#include <filesystem>
#include <fstream>
#include <map>
#include <thread>

namespace {

struct Message {
  std::uint32_t number = 0;
  std::uint64_t wide_number = 0;
  std::uint32_t size = 0;
  std::vector<std::uint8_t> payload;
};

std::map<std::string, std::string> script;

std::int64_t setting(const std::string& key, std::int64_t otherwise = 0) {
  return script.contains(key) ? std::stoll(script[key]) : otherwise;
}

void pause_if(const std::string& moment) {
  if (script["pause"] != moment) return;
  script.erase("pause");
  const std::string name = script["name"];
  std::ofstream(name + ".pausing") << ::getpid();
  std::filesystem::rename(name + ".pausing", name + ".paused");
  while (!std::filesystem::exists("resume")) std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

const std::vector<std::uint8_t>& payload_of(std::uint32_t size) {
  static std::map<std::uint32_t, std::vector<std::uint8_t>> known;
  std::vector<std::uint8_t>& payload = known[size];
  if (payload.size() == size) return payload;
  payload.resize(size);
  std::uint32_t state = size;
  for (std::uint8_t* byte = payload.data(); byte != payload.data() + size; ++byte) {
    *byte = static_cast<std::uint8_t>((state = state * 1664525U + 1013904223U) >> 24U);
  }
  return payload;
}

class Puppet {
 public:
  explicit Puppet(dsb::Federate<Message>& federate) : federate_(federate) {
    auto protocol = federate.protocol("puppet");
    if (setting("wide") != 0) {
      protocol.item("number", &Message::wide_number);
    } else {
      protocol.item("number", &Message::number);
    }
    protocol.item("size", &Message::size);
    protocol.item("payload", &Message::payload);
    pause_if("registering");
    federate.complete_registration();
    outgoing_.size = static_cast<std::uint32_t>(setting("size"));
    outgoing_.payload = payload_of(outgoing_.size);
    if (script.contains("flow")) federate.report().flow(static_cast<std::uint32_t>(setting("flow")), 1, dsb::never);
  }

  void run() {
    const dsb::Time step(setting("step"));
    if (step.count() > 0) {
      for (dsb::Time now{}; now.count() <= setting("until") && federate_.time_advance_request(now); now += step)
        act(now);
      return;
    }
    while (received_ < setting("leave_after", INT64_MAX)) {
      const std::optional<dsb::Time> now = federate_.next_event_request(next_send());
      if (!now) return;
      act(*now);
    }
  }

 private:
  [[nodiscard]] dsb::Time next_send() const {
    if (outgoing_.number >= setting("send")) return dsb::never;
    return dsb::Time(setting("start") + outgoing_.number * setting("gap", 1'000'000));
  }

  void act(dsb::Time now) {
    if (++grants_ == 5) {
      pause_if("running");
      if (script.contains("fail")) throw std::runtime_error(script["fail"]);
    }
    while (const dsb::Arrival<Message>* arrival = federate_.receive()) take(*arrival);
    for (; next_send() <= now; ++outgoing_.number) {
      for (const dsb::Link& link : federate_.links()) {
        federate_.send(link, now > dsb::never - link.delay ? dsb::never : now + link.delay, outgoing_);
        count(DSB_CREATED, 1);
      }
    }
  }

  void take(const dsb::Arrival<Message>& arrival) {
    if (arrival.packet.payload != payload_of(arrival.packet.size)) throw std::runtime_error("a payload is corrupt");
    if (arrival.packet.number != expected_[arrival.link->index]++)
      throw std::runtime_error("a message is out of order");
    ++received_;
    count(DSB_DELIVERED, 1);
    count(DSB_FINGERPRINT, static_cast<std::uint64_t>(arrival.time.count()) + arrival.packet.size);
    federate_.report().activity(arrival.time);
    std::this_thread::sleep_for(std::chrono::microseconds(setting("slow")));
  }

  void count(dsb_counter counter, std::uint64_t amount) {
    if (setting("silent") == 0) federate_.report().count(counter, amount);
  }

  dsb::Federate<Message>& federate_;
  Message outgoing_;
  std::map<std::uint32_t, std::uint32_t> expected_;  ///< By link.
  std::int64_t received_ = 0;
  int grants_ = 0;
};

}  // namespace

int main(int count, char** arguments) {
  for (const std::string& word : std::vector<std::string>(arguments + 1, arguments + count)) {
    script[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
  }
  pause_if("opening");
  const int status = dsb::run<Message>("puppet", [](dsb::Federate<Message>& federate) { Puppet(federate).run(); });
  return status != 0 ? status : static_cast<int>(setting("status"));
}
