# Any commit can break a spec or a design: a library may have any name, and pre-commit passes on no deleted
# file. So `ilk-check` and `ilk-verify` always run, on all that git tracks.
- id: ilk-check
  name: ilk check
  description: Show the errors in specs, libraries, sites and saved designs.
  entry: ilk check --tracked .
  language: python
  always_run: true
  pass_filenames: false

# `--` is in `args` and not in `entry`, so that a user can put flags before it.
- id: ilk-fmt
  name: ilk fmt
  description: Put .ilk files in the canonical layout.
  entry: ilk fmt
  args: ["--"]
  language: python
  files: (?i)\.ilk$

- id: ilk-verify
  name: ilk verify
  description: Check that every saved design still holds, and that those of a site agree and fit its budget.
  entry: ilk verify --tracked .
  language: python
  always_run: true
  pass_filenames: false
