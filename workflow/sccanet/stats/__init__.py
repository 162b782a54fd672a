"""What can be said about a module: its significance, relatives, traits and functions."""
