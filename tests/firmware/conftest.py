import pytest

from tests.firmware.bench import Board, compile_all, rows_of
from tests.support.recordings import abduction


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    return compile_all(tmp_path_factory.mktemp("firmware"))


@pytest.fixture
def board(compiled, tmp_path):
    board = Board(compiled, tmp_path / "flash")
    yield board
    board.kill()


@pytest.fixture(scope="session")
def rows():
    """Of a real recording."""
    return rows_of(abduction().tracks["forearm"])
