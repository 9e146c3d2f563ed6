site_name: crossover-tables
site_dir: build/site
use_directory_urls: false  # so that the site can be read from disk
exclude_docs: scripts/

theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]

nav:
  - Home: index.md
  - Start:
      - tutorial.md
      - Why the critical point needs this: why.md
      - coolprop.md
      - glossary.md
  - Using tables:
      - lookups.md
      - analysis.md
      - command-line.md
      - plots.md
      - building.md
  - Fluids:
      - Wide and reference models: wide.md
      - models.md
      - mixtures.md
      - transport.md
      - validation.md
  - Other programs:
      - bindings.md
      - exports.md
      - service.md
  - Reference:
      - api.md
      - performance.md
      - store-format.md
      - upgrading.md
      - architecture.md
      - contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.arithmatex: { generic: true }

hooks: [docs/scripts/site_hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/scripts/site_hooks.py:LiteralExports]
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_attribute_values: false
            show_labels: false
            show_source: false
            show_bases: false
            members_order: source
            separate_signature: true
            filters: ["!^_"]
