"""One reader per file format, each delivering a table."""
