"""Trees in which no node is more than so many links from the root."""
