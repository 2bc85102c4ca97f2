"""One module per part of the report. Each turns results into tables and figures."""
