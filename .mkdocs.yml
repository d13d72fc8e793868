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
