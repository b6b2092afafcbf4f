import inet.networklayer.configurator.ipv4.Ipv4NetworkConfigurator;
import inet.node.inet.Router;
import inet.node.inet.StandardHost;

// A plain INET network. The ini file alone makes it a federate.
network Branch
{
    types:
        channel Line extends ned.DatarateChannel { datarate = 100Mbps; delay = 1ms; }
    submodules:
        configurator: Ipv4NetworkConfigurator {
            config = xml("<config><interface hosts='**' address='192.168.x.x' netmask='255.255.255.x'/></config>");
        }
        desk: StandardHost;
        core: Router;
        border: Router;
    connections:
        desk.pppg++ <--> Line <--> core.pppg++;
        core.pppg++ <--> Line <--> border.pppg++;
}
