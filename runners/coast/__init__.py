"""The coastal front from LPs alone: a bounded tree for each group of zones, and the sum of their fronts."""
