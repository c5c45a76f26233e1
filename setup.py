"""Every .pyx file under core/ is a kernel. All other settings are in pyproject.toml."""

from pathlib import Path

from setuptools import Extension, setup


def kernel(source: Path) -> Extension:
    module = ".".join(source.relative_to("core").with_suffix("").parts)
    return Extension(module, [source.as_posix()])


setup(ext_modules=[kernel(source) for source in sorted(Path("core").rglob("*.pyx"))])
