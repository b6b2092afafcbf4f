package dsb;

import inet.linklayer.contract.ITunnelInterface;
import inet.networklayer.common.NetworkInterface;

//
// Makes its host or router a node of the scenario, with that node's address, and is the end of one of its links to
// another federate. The link is simulated as the scenario describes it. Use it as a `tun[]` interface.
//
// It needs `scheduler-class = "dsb::InetScheduler"` and `**.crcMode = "computed"`.
//
module BackplaneInterface extends NetworkInterface like ITunnelInterface
{
    parameters:
        @backplane;
        string node = default("");  // The scenario's name for the node. By default, the name of its module.
        string peer = default("");  // The node at the other end. By default, that of the first link that is free.
        int mtu @unit(B) = default(65535B);
        bool isWireless = false;
        bool pointToPoint = true;
        string interfaceTableModule;
    gates:
        input upperLayerIn;
        output upperLayerOut;
    submodules:
        port: BackplanePort;
    connections:
        upperLayerIn --> port.upperLayerIn;
        port.upperLayerOut --> upperLayerOut;
}

//
// The inside of a ~BackplaneInterface.
//
simple BackplanePort
{
    parameters:
        @class(::dsb::omnetpp_adapter::InetPort);
    gates:
        input upperLayerIn;
        output upperLayerOut;
}
