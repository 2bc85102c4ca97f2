"""From results to figures, the page and the workbook."""
