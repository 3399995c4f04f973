"""Moved to `stabcore.tables.typed`."""

from stabcore.tables.typed import *  # noqa: F403
