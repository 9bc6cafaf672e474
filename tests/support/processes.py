from contextlib import suppress

import psutil

from tests.support.waiting import eventually


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill_family(popen):
    """SIGKILL for a process and all below it."""
    parent = psutil.Process(popen.pid)
    parent.suspend()  # so that it starts no child meanwhile
    family = [parent, *parent.children(recursive=True)]
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    popen.wait()
    eventually(lambda: not any(map(is_alive, family)))
