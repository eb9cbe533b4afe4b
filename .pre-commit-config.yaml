# The hook uses the project's own environment, so it checks just what CI does.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the import layers
        entry: scripts/lint
        language: script
        types_or: [python, pyi, markdown, toml]
        pass_filenames: false
