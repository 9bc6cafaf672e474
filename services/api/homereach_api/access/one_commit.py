"""Joining a route's transactions into one, which commits only once the answer is known."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from homereach.store.database import Database, Transaction


@dataclass
class _Joined:
    exits: ExitStack
    # Begun by the first write, so that hashing a password, say, holds no lock.
    tx: Transaction | None = None


_joined: ContextVar[_Joined | None] = ContextVar("joined", default=None)


@contextmanager
def one_commit() -> Iterator[None]:
    """All that is written within commits on leaving, or not at all."""
    with ExitStack() as exits:
        exits.callback(_joined.reset, _joined.set(_Joined(exits)))
        yield


class JoiningDatabase(Database):
    """Within `one_commit`, each of its transactions is a savepoint of the same one."""

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        joined = _joined.get()
        if joined and joined.tx:
            yield joined.tx  # Another connection would not see what the route has written.
        else:
            with super().reading() as tx:
                yield tx

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        if joined := _joined.get():
            joined.tx = joined.tx or joined.exits.enter_context(super().writing())
            with joined.tx.begin_nested():
                yield joined.tx
        else:
            with super().writing() as tx:
                yield tx
