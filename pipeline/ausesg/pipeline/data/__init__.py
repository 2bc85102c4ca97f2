"""A dataset's description and files to a checked, aligned panel."""
