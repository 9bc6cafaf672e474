import time


def eventually(look, wait_s=60, what=None):
    """The first truthy result. The wait is long because it only passes when something is wrong."""
    deadline = time.monotonic() + wait_s
    while not (found := look()):
        assert time.monotonic() < deadline, f"waited in vain for {what or look}"
        time.sleep(0.05)
    return found
