import dsb.Gateway;

simple Router
{
    parameters:
        object routes;  // For each port, the addresses that it leads to.
        int queueLimit = default(100);
    gates:
        inout port[];
}

network Routers
{
    types:
        channel Line extends ned.DatarateChannel { datarate = 45Mbps; delay = 5ms; }
    submodules:
        west: Gateway { node = "r1"; }
        r1: Router;
        r2: Router;
        r3: Router;
        east: Gateway { node = "r3"; }
    connections:
        west.port <--> r1.port++;
        r1.port++ <--> Line <--> r2.port++;
        r2.port++ <--> Line <--> r3.port++;
        r3.port++ <--> east.port;
}
