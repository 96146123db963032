import os

import pytest
from hypothesis import HealthCheck, settings

import becpaper as bp

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def read(tmp_path):
    """`read_code` on a file with the given text or bytes."""

    def read(content, *args, **options):
        path = tmp_path / "code.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return bp.read_code(path, *args, **options)

    return read
