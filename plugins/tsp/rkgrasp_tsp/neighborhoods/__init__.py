"""One neighborhood per module, and the graph, first tours and local search that they share."""
