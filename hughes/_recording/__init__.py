"""What a method writes down as it runs, and the interface by which a method is driven."""
