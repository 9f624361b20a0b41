site_name: Crossbreed
site_description: Hybrid metaheuristics, assembled from parts
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            heading_level: 3
            members_order: source
            filters: ["!^_"]
nav:
  - index.md
  - Using:
      - own-problem.md
      - hard-objectives.md
      - several-objectives.md
      - choosing.md
      - composing.md
      - taxonomy.md
      - running.md
      - specs.md
      - command-line.md
      - adapters.md
      - experiments.md
      - design.md
      - clusters.md
      - coming-from.md
  - Problems:
      - problems/box.md
      - problems/jsr.md
      - problems/columns.md
      - problems/entropy.md
      - problems/convex.md
      - problems/rank-sparsity.md
      - problems/classics.md
  - Reference:
      - files.md
      - limits.md
      - benchmarks.md
      - architecture.md
      - api.md
