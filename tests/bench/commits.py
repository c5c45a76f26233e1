"""An earlier commit as a peer. It is built once, under build/commits, from the clone's history."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASED = "f149e15"


def environment_of(commit):
    """Give the environment in which this Python imports that commit's cutwatch."""
    built = ROOT / "build" / "commits" / commit
    if not built.exists():
        print(f"Building commit {commit}. This takes a minute or two.", flush=True)
        built.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=built.parent) as folder:
            archive, target = Path(folder, "source.tar"), Path(folder, "built")
            export = ["git", "archive", "--prefix=source/", "--output", archive, commit]
            subprocess.run(export, cwd=ROOT, check=True)
            install = ["pip", "install", "--quiet", "--no-deps", "--target", target, archive]
            subprocess.run([sys.executable, "-m", *install], check=True)
            target.rename(built)
    return {**os.environ, "PYTHONPATH": str(built)}
