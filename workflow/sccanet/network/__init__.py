"""From weights to a network, and from a network to groups of genes."""
