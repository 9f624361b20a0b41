site_name: Crossbreed
site_description: Hybrid metaheuristics, assembled from parts
theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.indexes, navigation.footer, content.code.copy]
extra_css: [style.css]
exclude_docs: |
  hooks.py
  building/
  __pycache__/
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - attr_list
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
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
  - Home: index.md
  - tutorial.md
  - Guide:
      - own-problem.md
      - rules.md
      - plans.md
      - exact-solvers.md
      - hard-objectives.md
      - several-objectives.md
      - composing.md
      - diversity.md
      - taxonomy.md
      - atlas.md
      - experiments.md
      - design.md
      - running.md
      - specs.md
      - command-line.md
      - clusters.md
      - adapters.md
      - coming-from.md
  - Methods:
      - choosing.md
      - Local search:
          - methods/descent.md
          - methods/annealing.md
          - methods/threshold-accepting.md
          - methods/late-acceptance.md
          - methods/local-search.md
          - methods/tabu.md
          - methods/weighting.md
          - methods/guided-local-search.md
          - methods/iterated-local-search.md
          - methods/variable-neighborhood-search.md
          - methods/ruin-and-recreate.md
          - methods/large-neighborhood-search.md
          - methods/window-search.md
      - Local search on real variables:
          - methods/nelder-mead.md
          - methods/multidirectional-search.md
          - methods/pattern-search.md
          - methods/coordinate-search.md
          - methods/multiscale-grid.md
          - methods/scipy.md
      - Populations:
          - methods/random-search.md
          - methods/genetic.md
          - methods/scatter-search.md
          - methods/differential-evolution.md
          - methods/particle-swarm.md
          - methods/cma-es.md
          - methods/estimation-of-distribution.md
          - methods/random-keys.md
          - methods/pymoo.md
      - Constructions:
          - methods/greedy.md
          - methods/ant-colony.md
          - methods/beam-search.md
      - Hard objectives:
          - methods/penalized.md
          - methods/epsilon-constrained.md
          - methods/surrogate.md
          - methods/screened.md
          - methods/resampled.md
      - Several objectives:
          - methods/nsga.md
          - methods/decomposition.md
          - methods/pareto-local-search.md
      - Combining methods:
          - methods/relay.md
          - methods/islands.md
          - methods/portfolio.md
          - methods/audition.md
          - methods/restarts.md
          - methods/set-partitioning.md
          - methods/merge-and-solve.md
          - methods/lengthening.md
          - methods/tuned.md
      - Proofs:
          - methods/branch-and-bound.md
          - methods/relaxation.md
  - Gallery: [gallery/index.md]  # hooks.py adds the pages of these two
  - Course: [course/index.md]
  - Problems:
      - problems/box.md
      - problems/jsr.md
      - problems/columns.md
      - problems/entropy.md
      - problems/convex.md
      - problems/rank-sparsity.md
      - problems/classics.md
  - Reference:
      - glossary.md
      - api.md
      - files.md
      - limits.md
      - benchmarks.md
      - papers.md
      - architecture.md
