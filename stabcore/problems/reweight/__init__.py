"""The nearest weights under which a given matching is a stable outcome."""
