# The manual as a site. `make docs` builds it into site/, which opens from disk with no network.
site_name: Knockon
site_description: Estimate how a disaster's losses spread through supply networks
strict: true
hooks: [docs/site/hooks.py]
watch: [README.md, examples, src]

nav:
  - Home: README.md
  - Start:
      - docs/tutorial.md
      - A tour in a notebook: examples/tour.ipynb
      - docs/models.md
      - examples/README.md
  - Tables and shocks:
      - docs/tables.md
      - docs/national.md
      - docs/sectors.md
      - docs/regions.md
      - docs/shocks.md
      - docs/geography.md
  - Answers:
      - docs/results.md
      - docs/tracing.md
      - docs/reports.md
      - docs/studies.md
      - docs/appraise.md
  - Models:
      - docs/recommended.md
      - docs/acclimate.md
      - docs/cascades.md
      - docs/ario.md
      - docs/mria.md
      - docs/ces.md
      - docs/switching.md
  - Reference:
      - docs/reference.md
      - docs/parameters.md
      - docs/validation.md
      - docs/performance.md
      - docs/upgrading.md
      - docs/architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.follow]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey, accent: deep orange}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey, accent: deep orange}
extra_css: [docs/site/style.css]
extra:
  generator: false
  # With a script of this name, the offline plugin does not fetch one from the web.
  polyfills: [assets/iframe-worker.js]

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 4
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # anchors as on GitHub

plugins:
  - search: {separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)'}  # so that `ko.sweep(` is found as `sweep`
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/site/docstrings.py]
            docstring_options: {returns_multiple_items: false, warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_", "!^model_"]
            heading_level: 3
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
