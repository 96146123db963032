"""The values that `format` and `scale` take. The command lists them without loading NumPy."""

LIST_FORMATS = ("checks", "pairs", "dvb")
FORMATS = ("alist", "qc", "degrees", "dense", "protograph", "peg", "3gpp", *LIST_FORMATS)
SCALES = ("mod", "floor")
