simple Source
{
    parameters:
        string makes = default("rich");
        bool isEager = default(false);  // It sends a message while it is being initialised.
        int count = default(1);
        double start @unit(s) = default(0s);
        volatile double interval @unit(s) = default(1s);
        int source = default(0);
        int destination = default(0);
    gates:
        output out;
}

simple Sink
{
    parameters:
        string log;
        int ticks = default(0);
        double notice @unit(s) = default(0s);  // How long before a tick, at each whole second, it is scheduled.
        bool atStart = default(false);
    gates:
        input in;
}

simple Relay
{
    parameters:
        string does = default("pass");
        int every = default(1);
        int source = default(0);
    gates:
        input in;
        output out;
}

network Pair
{
    parameters:
        string only = default("");
    types:
        channel Line extends ned.DatarateChannel { datarate = default(7Mbps); delay = default(500ms); }
    submodules:
        source: Source if only != "sink";
        sink: Sink if only != "source";
        gateway: dsb.Gateway if only != "";
    connections:
        source.out --> Line --> sink.in if only == "";
        source.out --> Line --> gateway.in if only == "source";
        gateway.out --> sink.in if only == "sink";
}

// The scenario's link is the only one.
network Host
{
    submodules:
        source: Source;
        sink: Sink;
        gateway: dsb.Gateway;
    connections:
        source.out --> gateway.in;
        gateway.out --> sink.in;
}

// Two relays in a row for each direction.
network Middle
{
    parameters:
        bool hasLines = default(false);
    types:
        channel Line extends ned.DatarateChannel { datarate = default(10Mbps); delay = default(2ms); }
    submodules:
        left: dsb.Gateway;
        right: dsb.Gateway;
        forth[2]: Relay;
        back[2]: Relay;
    connections:
        left.out --> forth[0].in;
        forth[0].out --> forth[1].in;
        forth[1].out --> right.in if !hasLines;
        forth[1].out --> Line --> right.in if hasLines;
        right.out --> back[0].in;
        back[0].out --> back[1].in;
        back[1].out --> left.in;
}
