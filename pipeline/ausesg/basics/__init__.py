"""What both halves stand on: errors, records, files and processes."""
