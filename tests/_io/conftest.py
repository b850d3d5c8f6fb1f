import json

import pytest

from distverify import load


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
