# These use the tools that `make lint` installs in .venv, so they agree with CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: lint
        name: types, stubs and the direction of imports
        entry: make lint
        language: system
        pass_filenames: false
        files: ^(core/|daemon/|pyproject\.toml$)
        stages: [pre-push]

default_install_hook_types: [pre-commit, pre-push]
