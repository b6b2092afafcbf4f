package dsb;

import inet.applications.contract.IApp;

//
// Sends and receives the scenario's flows at its node, over INET's own TCP and UDP, and reports them to the results.
//
simple FlowApp like IApp
{
    parameters:
        @class(::dsb::omnetpp_adapter::FlowApp);
        @display("i=block/app");
    gates:
        input socketIn;
        output socketOut;
}
