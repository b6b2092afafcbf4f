# The same network as quirks.graphml.
Creator "a [tool]"
graph [
  label "Quirks"
  node [ id 0 label "Twin" Latitude 0 Longitude 0 graphics [ x 1.5 label "box" ] ]
  node [ id 1 label "Twin" Latitude 0 Longitude 0 ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "S&#227;o &amp; Co" Latitude 0.0 Longitude 2.0 ]
  node [ id 4 label "Peer" Latitude NaN Longitude NaN ]
  node [ id 5 label "Île" ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" LinkLabel "1 Gbps" ]
  edge [ source 1 target 0 LinkLabel "< 155 Mbps" id "e1" ]
  edge [ source 1 target 2 LinkType "OC-12" ]
  edge [ source 2 target 3 LinkLabel "Dark Blue" ]
  edge [ source 3 target 3 ]
  edge [ source 3 target 4 ]
]
