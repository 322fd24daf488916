"""From files as people write them to plain content and tables."""
