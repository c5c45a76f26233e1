"""What a test needs from the machine. Without it the test is skipped, or in CI fails."""

import os
import shutil

import pytest


def in_ci():
    return os.environ.get("CI", "").lower() == "true"


def missing(what):
    if in_ci():
        pytest.fail(f"CI needs {what}", pytrace=False)
    pytest.skip(f"needs {what}")


def program(name):
    """Give the path of an installed program."""
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or missing(name)
