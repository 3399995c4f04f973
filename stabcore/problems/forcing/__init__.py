"""Few vertices whose removal makes a given matching a stable outcome."""
