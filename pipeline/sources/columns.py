"""Moved to `stabcore.tables.roles`."""

from stabcore.tables.roles import *  # noqa: F403
