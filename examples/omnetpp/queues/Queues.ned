simple Station
{
    parameters:
        int jobs = default(2);
        volatile double serviceTime @unit(s) = default(exponential(10ms));
        @signal[queueLength](type=long);
        @statistic[queueLength](record=timeavg,max);
    gates:
        input in[];
        output out;
}

simple Switch
{
    parameters:
        volatile bool leaves = default(uniform(0, 1) < 0.5);
        @signal[roundTime](type=simtime_t);
        @signal[visits](type=long);
        @statistic[roundTime](record=count,mean,max);
        @statistic[visits](record=sum);
    gates:
        input in;
        output again;
        output away;
}

// Jobs pass a row of stations, and then go round again or leave for the other site.
module Site
{
    parameters:
        int stations = default(20);
    gates:
        input in;
        output out;
    submodules:
        station[stations]: Station;
        switch: Switch;
    connections:
        in --> station[0].in++;
        for i = 1..stations - 1 {
            station[i - 1].out --> station[i].in++;
        }
        station[stations - 1].out --> switch.in;
        switch.again --> station[0].in++;
        switch.away --> out;
}

// Both sites, or only one, with a gateway in place of the other.
network Queues
{
    parameters:
        string only = default("");
    types:
        channel Road extends ned.DelayChannel { delay = 1s; }
    submodules:
        west: Site if only != "east";
        east: Site if only != "west";
        gateway: dsb.Gateway if only != "";
    connections:
        west.out --> Road --> east.in if only == "";
        east.out --> Road --> west.in if only == "";
        west.out --> Road --> gateway.in if only == "west";
        west.in <-- gateway.out if only == "west";
        east.out --> Road --> gateway.in if only == "east";
        east.in <-- gateway.out if only == "east";
}
