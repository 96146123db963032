"""The values that the options take. The command line needs them before NumPy is loaded."""

FORMATS = ("alist", "qc", "degrees", "dense", "protograph", "peg", "3gpp", "checks", "pairs", "dvb")
SCALES = ("mod", "floor")
