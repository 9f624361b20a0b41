"""The table of quality: what every method found in a release, so that none gets worse unseen."""
