"""Compiles expressions to DuckDB SQL. Every difference between DuckDB's answers and Pig's is settled here."""
