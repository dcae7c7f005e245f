site_name: retrograph
site_description: In which order a network's edges and nodes arrived, where it began, and how sure that is
strict: true
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, toc.integrate, navigation.footer, search.highlight, content.code.copy]

extra_css: [site.css]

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
  - Start here: index.md
  - What you have:
      - guides/outbreak.md
      - guides/citations.md
      - guides/pedigree.md
      - guides/phylogeny.md
      - guides/network.md
  - Going further:
      - questions.md
      - report.md
      - known-dates.md
      - phylogenies.md
      - many-networks.md
  - Models:
      - choosing-a-model.md
      - Delays: models/delays.md
      - Citation: models/citation.md
      - Spread: models/spread.md
      - Learned, and training: models/learned.md
      - Noisy tree: models/noisy-tree.md
      - Attachment: models/attachment.md
      - Attachment on large networks: models/messages.md
      - Barabási–Albert: models/barabasi-albert.md
      - Duplication: models/duplication.md
      - own-process.md
  - Reference:
      - formats.md
      - exports.md
      - reading-dates.md
      - Commands and columns: reference.md
      - api.md
      - performance.md
  - Background:
      - histories.md
      - paper.md
      - architecture.md
