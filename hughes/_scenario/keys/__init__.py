"""The keys of a scenario: what each may hold, its default, and how to override it."""
