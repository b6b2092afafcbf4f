// A router with fixed routes and a drop-tail queue for each port.

#include <Datagram_m.h>

#include <Datagram_m.inc>
#include <deque>
#include <map>

using namespace omnetpp;

class Router : public cSimpleModule {
 public:
  ~Router() override {
    for (Port& port : ports_) cancelEvent(&port.idle);
  }

 private:
  struct Port {
    cGate* gate = nullptr;
    cPacketQueue queue;
    cMessage idle;
  };

  void initialize() override {
    const auto& routes = *check_and_cast<cValueArray*>(par("routes").objectValue());
    for (int index = 0; index < gateSize("port"); ++index) {
      Port& port = ports_.emplace_back();
      port.gate = gate("port$o", index);
      port.idle.setContextPointer(&port);
      const auto& addresses = *check_and_cast<cValueArray*>(routes.get(index).objectValue());
      for (const cValue& address : addresses.getArray()) routes_[address.intValue()] = &port;
    }
    queue_limit_ = par("queueLimit");
  }

  void handleMessage(cMessage* message) override {
    if (message->isSelfMessage()) {
      send_next(*static_cast<Port*>(message->getContextPointer()));
      return;
    }
    auto* const datagram = check_and_cast<Datagram*>(message);
    const auto route = routes_.find(datagram->getDestination());
    if (route == routes_.end() || datagram->getTimeToLive() <= 1 || route->second->queue.getLength() >= queue_limit_) {
      delete datagram;
      return;
    }
    datagram->setTimeToLive(datagram->getTimeToLive() - 1);
    route->second->queue.insert(datagram);
    if (!route->second->idle.isScheduled()) send_next(*route->second);
  }

  void send_next(Port& port) {
    if (port.queue.isEmpty()) return;
    send(port.queue.pop(), port.gate);
    if (const cChannel* line = port.gate->findTransmissionChannel()) {
      scheduleAt(line->getTransmissionFinishTime(), &port.idle);
    }
  }

  std::deque<Port> ports_;
  std::map<intval_t, Port*> routes_;
  int queue_limit_ = 0;
};

Define_Module(Router);
