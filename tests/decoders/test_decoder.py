import becpaper as bp


def test_decoders_that_differ_have_different_labels():
    decoders = [bp.Decoder("bp"), bp.Decoder("ml")]
    decoders += [bp.Decoder("guess", guesses=guesses) for guesses in (0, 6, 7, None)]
    decoders += [
        bp.Decoder("swml", window, shift, passes)
        for window in (51, 52)
        for shift in (1, 2)
        for passes in (1, 15, None)
    ]
    assert len({decoder.label for decoder in decoders}) == len(decoders)


def test_a_label_leaves_out_defaults_and_settings_without_effect():
    assert bp.Decoder("swml", 51, guesses=1).label == "SWML, W=51"
    assert bp.Decoder("guess", passes=1).label == "Algorithm C"
    assert bp.Decoder("bp", 51, passes=1).label == "BP"
