site_name: rmnl_graph
site_description: Community hierarchies of networks that resist noise
theme: readthedocs
nav:
  - Tutorials:
      - Getting started: index.md
      - Protein complexes: protein-complexes.md
      - Single cells: single-cells.md
      - A social network: social-network.md
      - Change over time: change-over-time.md
  - How to:
      - Your own files and graphs: reading-networks.md
      - Correlations, two-mode data and points: other-data.md
      - Data too large for one machine: large-networks.md
      - Exploring the communities: communities.md
      - Pictures and viewers: pictures.md
      - The command: command.md
  - Reference:
      - The algorithm: algorithm.md
      - Benchmarks: benchmarks.md
      - File formats: formats.md
      - API: api.md
      - Architecture: architecture.md
      - Changelog: changelog.md
markdown_extensions:
  - tables
  - fenced_code
  - toc
plugins:
  - search
validation:
  nav:
    omitted_files: warn
  links:
    anchors: warn
