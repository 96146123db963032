"""The search behind figures/designed.qc. Run it with `make design`."""
