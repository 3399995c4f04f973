"""Where the work runs, and how tasks get there."""
