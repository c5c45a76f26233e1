"""An earlier commit of cutwatch, as a peer. It is built once, and kept under build/."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent


def environment_of(commit):
    """Give the variables with which this Python runs that commit, and not the checkout."""
    target = ROOT / "build/released" / commit
    if not target.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(f"this benchmark needs the commit {commit}. Run git fetch --unshallow.")
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
            install = ["pip", "install", "--quiet", "--no-deps", "--target", target, source]
            subprocess.run([sys.executable, "-m", *install], check=True)
    return {"PYTHONPATH": str(target)}
