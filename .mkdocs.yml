site_name: rmnl_graph
site_description: Community hierarchies of networks that resist noise
theme: readthedocs
nav:
  - Getting started: index.md
  - Tutorials:
      - Protein complexes: protein-complexes.md
      - A social network: social-network.md
      - Change over time: change-over-time.md
  - Using it:
      - Correlations: correlations.md
      - Two-mode data: two-mode.md
      - Other libraries: other-libraries.md
      - Exploring communities: communities.md
      - Choosing a similarity and a noise: choosing.md
      - How far to trust a tree: trust.md
      - Plots and the web page: pictures.md
      - Cytoscape and Gephi: cytoscape-and-gephi.md
      - The command: command.md
      - Points: points.md
      - The inductive algorithm: inductive.md
      - Scores and test instances: evaluation.md
  - Formats:
      - Reading networks: reading-networks.md
      - GraphML: graphml.md
      - Other exports: exports.md
  - Background:
      - The algorithm: algorithm.md
      - Benchmarks: benchmarks.md
      - The paper, reproduced: paper.md
      - Architecture: architecture.md
  - Glossary: glossary.md
  - API: api.md
markdown_extensions:
  - tables
  - fenced_code
  - toc
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options:
              warnings: false
            heading_level: 3
            members_order: source
            show_root_heading: true
            show_root_full_path: false
            show_source: false
validation:
  nav:
    omitted_files: warn
  links:
    anchors: warn
