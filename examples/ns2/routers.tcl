# Three of ns-2's routers in a row. The "load" and the "backplane install" are all that a plain script lacks.
load libdsb-ns2.so
set ns [new Simulator]

foreach name {r1 r2 r3} {
    set node($name) [$ns node]
    backplane install $node($name) $name
}
foreach {from to} {r1 r2 r2 r3} {
    $ns duplex-link $node($from) $node($to) 45Mb 5ms DropTail
    $ns queue-limit $node($from) $node($to) 100
    $ns queue-limit $node($to) $node($from) 100
}

$ns run
