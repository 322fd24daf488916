"""What should change? The questions of `assess`, each asked by a set of runs."""
