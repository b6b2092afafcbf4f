// The stations of a closed queueing network, and the switch at the end of each row of them.

#include <Job_m.h>

#include <Job_m.inc>

using namespace omnetpp;

class Station : public cSimpleModule {
 public:
  ~Station() override { cancelEvent(&served_); }

 private:
  void initialize() override {
    for (int job = 0; job < par("jobs").intValue(); ++job) handleMessage(new Job("job"));
  }

  void handleMessage(cMessage* message) override {
    if (message == &served_) {
      auto* const job = static_cast<Job*>(queue_.pop());
      job->setVisits(job->getVisits() + 1);
      send(job, "out");
    } else {
      queue_.insert(message);
    }
    emit(length_signal_, queue_.getLength());
    if (!queue_.isEmpty() && !served_.isScheduled()) scheduleAfter(par("serviceTime").doubleValue(), &served_);
  }

  cQueue queue_;
  cMessage served_;
  simsignal_t length_signal_ = registerSignal("queueLength");
};

class Switch : public cSimpleModule {
  void handleMessage(cMessage* message) override {
    auto* const job = check_and_cast<Job*>(message);
    emit(round_signal_, simTime() - job->getEnteredSite());
    emit(visits_signal_, job->getVisits());
    job->setEnteredSite(simTime());
    send(job, par("leaves").boolValue() ? "away" : "again");
  }

  simsignal_t round_signal_ = registerSignal("roundTime");
  simsignal_t visits_signal_ = registerSignal("visits");
};

Define_Module(Station);
Define_Module(Switch);
