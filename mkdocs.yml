site_name: shipfront
site_description: Proven Pareto fronts for liner schedules under port congestion, and scores against them
site_dir: build/manual
# Links end in .html, so that the manual also opens from a folder, without a server.
use_directory_urls: false
exclude_docs: hooks/
hooks:
  - docs/hooks/sources.py
watch: [instances, formulation, heuristics, planning, compare]

theme:
  name: material
  # The reader's own fonts, so that a page fetches nothing.
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, toc.integrate]
  palette:
    primary: blue grey
    accent: blue
extra_css: [manual.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            docstring_section_style: list
            filters: ["!^_", "!^model_config$"]
            heading_level: 2
            members_order: alphabetical
            merge_init_into_class: true
            separate_signature: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Start:
      - Overview: index.md
      - Installing: install.md
      - Glossary: glossary.md
      - Upgrading: upgrading.md
  - Benchmark an algorithm:
      - Tutorial: tutorial.md
      - Your own algorithm: algorithms.md
      - Built-in algorithms: built-in-algorithms.md
      - Other Python libraries: libraries.md
      - Other languages: other-languages.md
      - Result files: result-files.md
      - The suite: suite.md
      - Extending the model: extensions.md
      - Studies and clusters: studies.md
      - Scoring: scoring.md
      - The report: report.md
  - Check the proofs:
      - The model: model.md
      - The exact method: exact-method.md
      - The Lagrangian bound: lagrangian-bound.md
      - The reproduction: reproduction.md
      - Performance: performance.md
  - Plan a service:
      - Your own route: routes.md
      - Instances and networks: instances.md
      - Planning a timetable: planning.md
  - Reference:
      - The Python API: api.md
      - instances: reference/instances.md
      - formulation: reference/formulation.md
      - heuristics: reference/heuristics.md
      - planning: reference/planning.md
      - compare: reference/compare.md
      - The layout: layout.md
