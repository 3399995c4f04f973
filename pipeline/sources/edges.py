"""Moved to `stabcore.tables.edges`."""

from stabcore.tables.edges import *  # noqa: F403
