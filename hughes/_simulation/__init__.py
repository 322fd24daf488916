"""The time loop, what it records, and the Result."""
