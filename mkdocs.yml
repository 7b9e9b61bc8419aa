site_name: arcwise
site_description: "Constraint propagation: what is still possible, at any strength, and why."
site_dir: build/site
# Plain .html links, so that the site can be opened without a server.
use_directory_urls: false

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  # The theme would load highlight.js from a CDN. Pygments colours the code at build time instead.
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]
markdown_extensions:
  - codehilite: { guess_lang: false, noclasses: true }
  - toc: { permalink: "#" }

nav:
  - Contents: index.md
  - Tutorial:
      - tutorial.md
      - modelling.md
      - levels.md
      - explanations.md
      - solving.md
      - counting.md
      - configurator.md
  - Recipes:
      - recipes.md
      - parallel.md
      - migrating.md
  - Reference:
      - api.md
      - constraints.md
      - command.md
      - formats.md
      - platforms.md
      - benchmarks.md
      - experiments.md
  - Internals:
      - methods.md
      - architecture.md
      - kernel.md
