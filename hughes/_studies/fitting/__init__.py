"""Fitting keys to observed counts, and how sure that fit is."""
