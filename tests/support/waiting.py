import time


def eventually(look, wait_s=60, what=None):
    """The first truthy result. The wait is long because it only passes when something is wrong."""
    began_s = time.monotonic()
    while not (found := look()):
        waited_s = time.monotonic() - began_s
        assert waited_s < wait_s, f"waited in vain for {what or look}"
        time.sleep(min(0.05 + waited_s / 5, 0.5))  # each look slows what it waits for
    return found
