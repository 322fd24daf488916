"""The scenario: its schema, its checks, and reading the files that people write."""
