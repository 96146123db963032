from datetime import UTC, datetime

from strategies import HAMMING

import becpaper as bp
from becpaper.explorer import BoundsView, SimulationView, WindowView


def test_impossible_degrees_are_explained_in_place():
    view = BoundsView()
    view.J.value = 8
    assert "J must be less than K" in view.status.value


def test_a_finished_view_holds_the_simulators_counts():
    view = SimulationView(bp.Code(HAMMING))
    view.start.click()
    view.thread.join(300)
    assert view.results["BP"] == bp.simulate(bp.Code(HAMMING), "bp", depth=1e-4)
    assert not view.start.disabled


def test_the_window_view_ends_where_decoding_does():
    view = WindowView(bp.paper_code("dh", 90), eps=0.43)
    for _ in range(3):
        view.next_pass.click()
    assert "0 erasures left. Decoding ends here" in view.status.value


def test_an_upload_is_read_with_the_chosen_format():
    view = SimulationView()
    view.format.value = "checks"
    view.length.value = 8
    content = memoryview(b"0 1 3 4\n0 2 3 5\n1 2 3 6\n")
    file = {"name": "h.txt", "type": "", "size": len(content), "content": content}
    view.upload.value = [file | {"last_modified": datetime.now(UTC)}]
    assert "n=8, k=5" in view.status.value
