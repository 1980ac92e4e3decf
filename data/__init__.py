"""Table declarations, readers, checks and workbook writers. Knows no Pyomo."""
