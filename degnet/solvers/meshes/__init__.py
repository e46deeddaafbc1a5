"""Networks with so many separate routes between all nodes."""
