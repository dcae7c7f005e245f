site_name: retrograph
site_description: In which order a network's edges and nodes arrived, where it began, and how sure that is
strict: true
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, search.highlight, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      # As GitHub makes them, so that one link serves both
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - index.md
  - Guides:
      - tutorial.md
      - guides/outbreak.md
      - guides/pedigree.md
      - guides/citations.md
      - guides/phylogeny.md
      - train.md
  - Models:
      - choosing-a-model.md
      - models/attachment.md
      - models/spread.md
      - models/barabasi-albert.md
      - models/citation.md
      - models/noisy-tree.md
      - models/duplication.md
      - models/delays.md
      - models/learned.md
      - own-process.md
  - Your data:
      - formats.md
      - histories.md
      - known-dates.md
      - phylogenies.md
      - snapshots.md
      - reading-dates.md
      - many-networks.md
      - report.md
      - scoring.md
  - Reference:
      - reference.md
      - api.md
      - cluster.md
      - benchmarks.md
  - The paper:
      - methods.md
      - paper-tools.md
      - paper-results.md
  - architecture.md
