"""The values that a study gives to keys."""
