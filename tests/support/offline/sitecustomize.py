"""On PYTHONPATH, this ends any Python process that tries the network."""

import os
import runpy
from pathlib import Path


def _end(host):
    os.write(2, f"network use: {host}\n".encode())
    os._exit(97)


runpy.run_path(str(Path(__file__).parents[1] / "network.py"))["watch"](_end)
