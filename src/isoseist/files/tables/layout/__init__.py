"""The layout of a table as people type it: which rows are headers, data or remarks, and what each column holds."""
