"""One small file in each format that degnet does not write."""

STP = """33d32945 STP File, STP Format Version 1.0
Section Graph
Nodes 4
Edges 3
E 1 2 5
e\t2 3 6.5
E 3 4 7
End
SECTION Terminals
{}
END
"""
TSPLIB = (
    "NAME: t\nTYPE: TSP (a remark)\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n2 3 4.4\n1 0 0\n3 10 0\n"
)
EXPLICIT = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"
HCP = "TYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n2 1 -1\n-1\nEOF\n"
GML = """# a remark
graph [
  node [ id 0 label "Z&#252;rich" Longitude 8.5 Latitude 47.4 max_degree 2 ]
  node [ id 1 label "None" ]
  node [ id 2 label "None" ]
  edge [ source 0 target 1 weight 2 ]
  edge [ source 1 target 0 weight 3 ]
  edge [ source 2 target 2 weight 1 ]
  edge [ source 2 target 1 weight 4.5 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="d0" for="edge" attr.name="cost"><default>9</default></key>
 <key id="d1" for="node" attr.name="label"/>
 <graph edgedefault="undirected">
  <node id="n0"><data key="d1">&lt;b&gt;</data></node><node id="n1"><data key="d1">q</data></node><node id="n2"/>
  <edge source="n0" target="n1"><data key="d0">2</data></edge>
  <edge source="n1" target="n2"/>
 </graph>
</graphml>
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 10.00 20.00 )
  b ( 13.00 24.00 )  # pixels
)
LINKS (
  L1 ( a b ) 0.00 0.00 0.00 1.00 ( 40.00 30.00 10.00 20.00 )
  L2 ( b a ) 0.00 0.00 0.00 1.00 ( 10.00 25.00 )
)
DEMANDS (
  D1 ( a b ) 1 7.00 UNLIMITED
  D2 ( b a ) 1 3.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""
SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
 <nodes coordinatesType="pixel">
  <node id="Köln"><coordinates><x>0.5</x><y>0</y></coordinates></node>
  <node id="b"><coordinates><x>3.5</x><y>4</y></coordinates></node>
 </nodes>
 <links><link id="L"><source>Köln</source><target>b</target></link></links>
</networkStructure>
<demands><demand id="D"><source>b</source><target>Köln</target><demandValue>4</demandValue></demand></demands>
</network>
"""
