from processes import python


def test_a_processor_without_vector_extensions_gives_the_same_counts(tmp_path):
    script = (
        "import becpaper as bp; code = bp.paper_code('dh', 100);"
        "print([bp.simulate(code, d, e, frames=600) for d, e in [('bp', 0.38), ('swml', 0.47)]])"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert python("-c", script, **generic) == python("-c", script)
