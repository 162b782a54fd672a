"""Plain functions that the rules call to lay out and size jobs. They read no data."""
