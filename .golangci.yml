version: "2"
run:
  build-tags: [browser, long]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # These return the note that they made or changed, so that calls can be chained. None of them can fail.
      exclude-functions:
        - (*example.com/systemicrisk/riskkit/internal/base/note.List).Add
        - (*example.com/systemicrisk/riskkit/internal/base/note.Note).Offer
        - (*example.com/systemicrisk/riskkit/internal/base/note.Note).Choose
        - (*example.com/systemicrisk/riskkit/internal/base/note.Note).Concerning
        - (*example.com/systemicrisk/riskkit/internal/base/note.Note).Weigh
        - (*example.com/systemicrisk/riskkit/internal/read/cells.Table).Notef
        - (*example.com/systemicrisk/riskkit/internal/read/cells.Table).NoteAt
        - (*example.com/systemicrisk/riskkit/internal/read/roles.Facet).Offer
    gocognit:
      min-complexity: 35
    misspell:
      locale: UK
      mode: restricted
    # Imports run one way. docs/architecture.md has the layers.
    depguard:
      rules:
        library:
          files: ["**/riskkit/*.go", "!**/cmd/**", "!$test"]
          deny:
            - pkg: example.com/systemicrisk/riskkit/figure
            - pkg: example.com/systemicrisk/riskkit/show
            - pkg: example.com/systemicrisk/riskkit/explore
            - pkg: example.com/systemicrisk/riskkit/report
            - pkg: gonum.org/v1/plot
        below-the-library:
          files: ["**/riskkit/internal/**", "**/riskkit/theory/**", "**/riskkit/model/**", "**/riskkit/frame/**", "**/riskkit/figure/**", "**/riskkit/show/**", "!**/book/playground/**", "!**/internal/cmd/**", "!$test"]
          deny:
            - pkg: example.com/systemicrisk/riskkit$
            - pkg: example.com/systemicrisk/riskkit/figure
            - pkg: example.com/systemicrisk/riskkit/show
        numerics:
          files: ["**/internal/solve/**", "**/internal/random/ensemble/**", "**/internal/random/generate/**", "**/internal/random/reconstruct/**", "**/riskkit/theory/**", "!$test"]
          deny:
            - pkg: example.com/systemicrisk/riskkit/frame
            - pkg: example.com/systemicrisk/riskkit/internal/read
            - pkg: os$
formatters:
  enable:
    - gofmt
    - goimports
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
