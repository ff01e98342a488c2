"""The installed version, recorded with every result."""

from importlib.metadata import version

VERSION = version("rpas-planner")
# Raise it when a corrected rule can change the figures of a stored plan, or whether it can be flown.
RULES_REVISION = 3
