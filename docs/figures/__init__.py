"""Draws the figures of the manual's pages on methods and verification: `python -m docs.figures`."""
