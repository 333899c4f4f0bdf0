# `mkdocs build` writes site/, which opens from the disk and asks no other host for anything.
site_name: isoseist
site_description: Probabilistic seismic hazard analysis (PSHA) in macroseismic intensity (MSK-64) and ground motion
strict: true
use_directory_urls: false

theme:
  name: readthedocs
  custom_dir: tools/docs/theme
  highlightjs: false  # it would come from another host
  navigation_depth: 2
  search_index_only: true
extra_css: [manual.css]
markdown_extensions: [attr_list]
hooks: [tools/docs/pages.py, tools/docs/reference.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: /repository/

nav:
  - Overview: index.md
  - Start:
      - Installing: install.md
      - From a spreadsheet to a map: tutorial.md
      - От таблицы к карте: tutorial-ru.md
      - Moving from OpenQuake or CRISIS: moving.md
      - Conventions: conventions.md
      - Glossary: glossary.md
  - Tasks:
      - Compute and compare hazard: results.md
      - Run a large study: large-runs.md
      - Prepare a catalogue: catalog.md
      - Download and merge catalogues: catalog-services.md
      - Fit and rank laws of intensity: attenuation.md
      - Brief after an earthquake: scenario.md
      - Study sites and structures: site.md
      - Invert survey lines: survey.md
      - Route a dam-break flood: flood.md
      - Test a reservoir's seismicity: reservoir.md
      - Calibrate sensors: sensors.md
      - Score geomagnetic anomalies: geomagnetic.md
      - Model crustal stress: stress.md
  - Reference:
      - The study file: study.md
      - Input files: inputs.md
      - Catalogue files: catalog-files.md
      - Zones, faults and soil: source-files.md
      - Intensity data: intensity-data.md
      - OpenQuake jobs: openquake.md
      - Limits: limits.md
      - Commands: commands.md
      - Python by example: python.md
      - API: api.md
  - Methods:
      - Hazard: methods.md
      - Catalogues: catalog-methods.md
      - Attenuation: attenuation-methods.md
      - Scenario: scenario-methods.md
      - Sites: site-methods.md
      - Survey lines: survey-methods.md
      - Floods: flood-methods.md
      - Reservoirs: reservoir-methods.md
      - Sensors: sensors-methods.md
      - Geomagnetism: geomagnetic-methods.md
      - Stress: stress-methods.md
      - Reading tables: inputs-methods.md
      - Papers: papers.md
  - Checks:
      - Verification: verification.md
      - Attenuation: attenuation-checks.md
      - Scenario: scenario-checks.md
      - The 2024 tree: tree-2024.md
      - Benchmarks: benchmarks.md
  - Development:
      - Architecture: architecture.md
      - Extending isoseist: extending.md
      - Tests and docs: development.md
