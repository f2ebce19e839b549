site_name: Colonnade
site_description: A distributed experiment platform for learning-accelerated column generation
strict: true
use_directory_urls: false # so that site/index.html also works without a server

theme:
  name: material
  font: false # the site loads nothing from other hosts
  features: [content.code.copy, navigation.sections, navigation.footer]

extra_css: [wide.css]
hooks: [tools/navigation.py, tools/linked_files.py]

# A pattern stands for the pages that match it and are not named elsewhere.
nav:
  - index.md
  - Learn: [tutorial.md, concepts.md, extending.md, own-problem.md]
  - Use: [solve.md, study.md, reproduce.md, settings.md, evaluation.md, training.md, sweeps.md, tracking.md, cluster.md, storage.md]
  - How it works: [engine.md, integer.md, "*.md"]
  - Problems: [problems/*.md]
  - Methods: [methods/*.md]
  - Reference: [results.md, api.md, development.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
