# Two made-up libraries, which `wemi serve --demo` shows. docs/libraries.md has every key.
north:
  name: Northtown Public Library
  record page: https://north.example/record/{number}
  full: north.mrk
  holders: {BR1: Central Branch, BR2: Harbour Branch}
south:
  name: Southfield Reading Society
  full: south.csv
