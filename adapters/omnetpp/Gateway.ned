package dsb;

//
// The end of one of the scenario's links to another federate. Connect `port`, or `in` and `out`, to where the rest of
// the network would be. A channel towards the gateway is the link. Without one, the scenario's link is simulated.
//
// It needs `scheduler-class = "dsb::Scheduler"`.
//
simple Gateway
{
    parameters:
        @class(::dsb::omnetpp_adapter::Gateway);
        @display("i=misc/cloud");
        string node = default("");  // The scenario's names for this end of the link and for the other. Either may be
        string peer = default("");  // left out if the choice is clear.
        string messageClass = default("");  // For what other simulators send. By default, the class that fits best.
        bool atReceptionStart = default(false);  // Set it if the other federate's gate has setDeliverImmediately().
    gates:
        input in @loose;
        output out @loose;
        inout port @loose;
}
