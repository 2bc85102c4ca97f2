"""The parts of a table of capital market assumptions, which `asset_table.py` puts together."""
