"""Argument checks, atomic files, progress bars and random streams. Nothing here knows a code."""
