"""Conditions: outcomes that the paths are to meet on average, as in a stress test."""

from ausesg.generators.economy.inputs.conditions.apply import with_conditions as with_conditions
