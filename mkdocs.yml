site_name: alignviz
site_description: An interactive workbench for network alignment
# Plain file names, so that the built site can also be read straight from the disk.
use_directory_urls: false
exclude_docs: "*.py"
hooks: [docs/generate.py]

theme:
  name: material
  font: false # The theme's own fonts come from another host.
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            docstring_section_style: list
            show_root_heading: true
            show_root_members_full_path: false
            show_source: false
            show_labels: false
            show_if_no_docstring: true
            separate_signature: true

nav:
  - Start here: index.md
  - Which method?: choosing.md
  - Walkthroughs:
      - Proteins of two species: walkthrough-proteins.md
      - Two connectomes: walkthrough-connectomes.md
      - Two ontologies: walkthrough-ontologies.md
      - Eight worms: walkthrough-worms.md
  - Using alignviz:
      - inputs.md
      - dashboard.md
      - cli.md
      - python.md
      - notebooks.md
      - groups.md
      - decisions.md
      - findings.md
      - pictures.md
      - exports.md
      - workspaces.md
      - data.md
  - Methods:
      - infer.md
      - methods.md
      - topology.md
      - nsd.md
      - mpi.md
  - Measurements:
      - quality.md
      - performance.md
      - papers.md
  - Reference:
      - glossary.md
      - options.md
      - reference.md
      - workspace-format.md
      - changelog.md
  - For contributors:
      - architecture.md
      - contributing.md
