"""Java's regular expressions, translated for DuckDB's RE2 and for Python's `regex`."""
