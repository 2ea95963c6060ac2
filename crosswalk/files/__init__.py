"""Files and processes: archives, output that appears whole or not at all, and workers."""
