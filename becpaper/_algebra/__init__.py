"""Linear algebra over GF(2) on plain arrays: the checked way into the solving kernels."""
