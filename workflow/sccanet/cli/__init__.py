"""The `sccanet` command."""
