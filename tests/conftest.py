import json
from pathlib import Path

import pytest
from hypothesis import settings

from distverify import load

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"

# The same examples on every run, and no limit that a slow machine could miss.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("the corpus is not beside the checkout")
    return CORPUS


@pytest.fixture
def read(tmp_path):
    """Load a code from the contents of one file or two."""

    def read(*contents, **options):
        paths = [tmp_path / f"input{index}" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            content = json.dumps(content) if isinstance(content, dict) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(*paths, **options)

    return read
