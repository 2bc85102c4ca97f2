"""Any publisher's file to a dated series."""
