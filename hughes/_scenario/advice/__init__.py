"""What a user should know about a scenario that is valid."""
