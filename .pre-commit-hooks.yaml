- id: nthdigit
  name: nthdigit lint
  description: Find mistyped mathematical constants
  entry: nthdigit lint
  language: python
  types: [text]
  # One process takes all the files, and reads them in parallel.
  require_serial: true
