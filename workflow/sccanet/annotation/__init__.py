"""What genes are called and do: ids, organisms and their downloads, and gene sets."""
