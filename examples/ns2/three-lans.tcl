# Three LANs in a ring, with an FTP transfer over one-way TCP from each to the next.
#
#   ns three-lans.tcl SECONDS         all three, in plain ns-2
#   ns three-lans.tcl SECONDS LAN     LAN 0, 1 or 2, as a federate of table-2.json
lassign $argv seconds own
set federated [expr {$own ne ""}]
set lans [expr {$federated ? $own : {0 1 2}}]
if {$federated} { load libdsb-ns2.so }
set ns [new Simulator]

foreach lan $lans {
    foreach role {sender receiver switch gateway} { set ${role}($lan) [$ns node] }
    foreach role {sender receiver gateway} { $ns duplex-link [set ${role}($lan)] $switch($lan) 100Mb 10us DropTail }
    set tcp($lan) [new Agent/TCP/Newreno]
    set sink($lan) [new Agent/TCPSink]
    $ns attach-agent $sender($lan) $tcp($lan)
    $ns attach-agent $receiver($lan) $sink($lan)
    $ns at 0 "[$tcp($lan) attach-app FTP] start"
}

foreach lan $lans {
    set next [expr {($lan + 1) % 3}]
    if {$federated} {
        foreach role {sender receiver gateway} { backplane install [set ${role}($lan)] $role$lan }
        backplane connect $tcp($lan) 1024 receiver$next 21
        backplane connect $sink($lan) 21 sender[expr {($lan + 2) % 3}] 1024
    } else {
        $ns duplex-link $gateway($lan) $gateway($next) 10Mb 5ms DropTail
        $ns connect $tcp($lan) $sink($next)
    }
}

$ns at $seconds {
    foreach lan $lans { puts "LAN $lan: [expr {[$tcp($lan) set ack_] + 1}] packets acknowledged" }
    exit 0
}
$ns run
