"""The HTTP API: the one door through which people read and write."""

import os

# Arrow's own allocator keeps a heap for each of the server's threads, and files that are imported
# or exported fill them all. It looks at this when it is first imported.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
