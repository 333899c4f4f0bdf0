from pathlib import Path

import pytest

from support.builders import write


@pytest.fixture
def typed(tmp_path):
    """Writes a table whose rows are parted by bars."""
    return lambda text: write(tmp_path / "typed.csv", text.replace("|", "\n") + "\n")


@pytest.fixture
def cases():
    return Path(__file__).parent / "cases"
