#!/usr/bin/env python3
"""Runs eym-plot from a checkout, without installing it, on a Python that has NumPy and Matplotlib."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

root = Path(__file__).resolve().parents[2]
python = sys.executable
if not (find_spec("numpy") and find_spec("matplotlib")):
    python = subprocess.check_output(root / "scripts/find-python", text=True).strip()
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(root / "python"), os.environ.get("PYTHONPATH")]))
os.execv(python, [python, "-m", "eym.cli", *sys.argv[1:]])
