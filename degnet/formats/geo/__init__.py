"""Map layers: coordinate systems, geometry, and streets as a graph."""
