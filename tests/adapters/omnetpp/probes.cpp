// Modules that make, relay and write down messages of every kind. They know nothing of dsb.

#include <Probes_m.h>

#include <Probes_m.inc>
#include <fstream>
#include <iomanip>

using namespace omnetpp;

namespace {

class Undescribed : public Frame {};

void describe(std::ostream& out, const Rich& rich) {
  out << ' ' << rich.getFlag() << ' ' << int{rich.getLetter()} << ' ' << int{rich.getOctet()} << ' '
      << rich.getBalance() << ' ' << rich.getToken() << ' ' << rich.getRatio() << ' ' << rich.getShare() << ' '
      << rich.getDeadline() << " '" << rich.getNote() << "' " << rich.getColour() << ' ' << rich.getShade() << ' '
      << rich.getFixed(0) << ' ' << rich.getFixed(2) << ' ' << rich.getPosition().x << ' ' << rich.getPosition().y
      << ' ' << rich.getRoute().getVia();
  for (std::size_t word = 0; word < rich.getWordsArraySize(); ++word) out << " '" << rich.getWords(word) << '\'';
  for (std::size_t stop = 0; stop < rich.getRoute().getStopsArraySize(); ++stop) {
    out << ' ' << rich.getRoute().getStops(stop).x << '/' << rich.getRoute().getStops(stop).y;
  }
}

void describe(std::ostream& out, cMessage& message) {
  out << ' ' << message.getClassName() << " '" << message.getName() << "' " << message.getKind() << ' '
      << message.getSchedulingPriority() << ' ' << message.getCreationTime() << ' ' << message.getTimestamp();
  for (const char* name : {"on", "count", "weight", "label"}) {
    if (message.hasPar(name)) out << ' ' << name << '=' << message.par(name).str();
  }
  if (const auto* order = dynamic_cast<Order*>(&message)) out << ' ' << order->getQuantity() << ' ' << order->getGood();
  if (const auto* frame = dynamic_cast<Frame*>(&message)) out << ' ' << frame->getSequence();
  if (const auto* rich = dynamic_cast<Rich*>(&message)) describe(out, *rich);
  if (const auto* header = dynamic_cast<Header*>(&message)) {
    out << ' ' << header->getDestinationPort() << ' ';
    for (std::size_t byte = 0; byte < header->getDataArraySize(); ++byte) out << header->getData(byte);
  }
  const auto* const packet = dynamic_cast<cPacket*>(&message);
  if (packet == nullptr) return;
  out << ' ' << packet->getBitLength() << ' ' << packet->hasBitError();
  if (packet->hasEncapsulatedPacket()) describe(out << " holding", *packet->getEncapsulatedPacket());
}

}  // namespace

class Source : public cSimpleModule {
  void initialize() override {
    if (par("isEager")) send(make("plain"), "out");
    scheduleAt(par("start").doubleValue(), new cMessage);
  }

  void handleMessage(cMessage* timer) override {
    send(make(par("makes").stdstringValue()), "out");
    if (++sent_ < par("count").intValue()) {
      scheduleAfter(par("interval").doubleValue(), timer);
    } else {
      delete timer;
    }
  }

  cMessage* make(const std::string& what) {
    if (what == "plain") return new cMessage("plain", static_cast<short>(sent_));
    if (what == "undescribed") return new Undescribed;
    if (what == "painted") return new Painted;
    if (what == "sealed") return new Sealed;
    if (what == "order") return make_order();
    if (what == "header") return make_header();
    Rich* const rich = make_rich();
    if (what == "pointer") rich->setPointer(this);
    if (what == "control") rich->setControlInfo(new Route);
    if (what == "object") rich->addObject(new cQueue("waiting"));
    if (what == "late") rich->setDeadline(SimTime().setRaw(1'234'567'890'123'456'789));
    if (what == "error") throw cRuntimeError("The model gives up");
    if (what != "nested") return rich;
    auto* const frame = new Frame("between");
    frame->setSequence(-sent_);
    frame->setByteLength(14);
    frame->encapsulate(make_rich());
    rich->encapsulate(frame);
    return rich;
  }

  [[nodiscard]] Order* make_order() const {
    auto* const order = new Order("order", 3);
    order->setQuantity(10 + sent_);
    order->setGood("tea");
    return order;
  }

  Header* make_header() {
    auto* const header = new Header;
    header->setSource(par("source"));
    header->setDestination(par("destination"));
    header->setSourcePort(7);
    header->setDestinationPort(9);
    for (const char letter : {'h', 'i'}) header->appendData(letter);
    header->setByteLength(100);
    return header;
  }

  Point point(int y) {
    Point made;
    made.x = uniform(0, 1);
    made.y = static_cast<short>(y);
    return made;
  }

  Rich* make_rich() {
    auto* const rich = new Rich(sent_ % 2 == 0 ? "rich" : "", static_cast<short>(intuniform(0, 2)));
    rich->setSequence(sent_);
    rich->setBitLength(intuniform(1, 9000));
    rich->setSchedulingPriority(static_cast<short>(intuniform(-1, 1)));
    rich->setTimestamp(uniform(0, 9));
    rich->setFlag(sent_ % 2 == 0);
    rich->setLetter(static_cast<char>(intuniform(0, 127)));
    rich->setOctet(intuniform(0, 255));
    rich->setBalance(INT64_MIN + sent_);
    rich->setToken(UINT64_MAX - sent_);
    rich->setRatio(static_cast<float>(uniform(-1, 1)));
    rich->setShare(sent_ % 3 == 0 ? 0 : uniform(0, 1e-300));
    rich->setDeadline(uniform(-2000, 2000));
    rich->setNote(sent_ % 2 == 0 ? "a \"note\"" : "");
    rich->setColour(GREEN);
    rich->setShade(RED);
    rich->setFixed(2, -sent_);
    rich->setPosition(point(-3));
    rich->getRouteForUpdate().setVia("north");
    for (int index = 0; index < sent_ % 4; ++index) {
      rich->appendWords(std::string(index, 'w').c_str());
      rich->getRouteForUpdate().appendStops(point(index));
    }
    rich->addPar("on").setBoolValue(true);
    rich->addPar("count").setLongValue(-sent_);
    rich->addPar("weight").setDoubleValue(0.25);
    rich->addPar("label").setStringValue("fragile");
    return rich;
  }

  int sent_ = 0;
};

class Sink : public cSimpleModule {
  void initialize() override {
    log_.open(par("log").stringValue());
    log_ << std::setprecision(17);
    gate("in")->setDeliverImmediately(par("atStart"));
    for (int tick = 1; tick <= par("ticks").intValue(); ++tick) {
      scheduleAt(SimTime(tick) - par("notice").doubleValue(), new cMessage("notice"));
    }
  }

  void handleMessage(cMessage* message) override {
    if (message->isName("notice")) {
      message->setName("tick");
      scheduleAfter(par("notice").doubleValue(), message);
      return;
    }
    log_ << simTime();
    describe(log_, *message);
    if (const auto* packet = dynamic_cast<cPacket*>(message)) {
      log_ << ' ' << packet->getDuration() << ' ' << packet->isReceptionStart();
    }
    log_ << '\n';
    delete message;
  }

  void finish() override { log_ << "end " << simTime() << '\n'; }

  std::ofstream log_;
};

class Relay : public cSimpleModule {
  void handleMessage(cMessage* message) override {
    const std::string action = ++count_ % par("every").intValue() == 0 ? par("does").stringValue() : "pass";
    std::unique_ptr<cMessage> original(message);
    if (action == "pass") send(original.release(), "out");
    if (action == "delay") sendDelayed(original.release(), 0.25, "out");
    if (action == "copy" || action == "double") send(message->dup(), "out");
    if (action == "double") send(original.release(), "out");
    if (action == "wrap") {
      Frame frame("wrapping");
      frame.encapsulate(check_and_cast<cPacket*>(original.release()));
      send(frame.dup(), "out");
    }
    if (action == "unwrap") send(check_and_cast<Frame*>(message)->decapsulate(), "out");
    if (action == "rewrite") {
      check_and_cast<Header*>(message)->setSource(par("source"));
      send(original.release(), "out");
    }
  }

  int count_ = 0;
};

Define_Module(Source);
Define_Module(Sink);
Define_Module(Relay);
