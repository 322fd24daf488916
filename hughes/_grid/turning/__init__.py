"""The outer module. Where xi comes from: a prescribed curve, or the cost balance."""
