NOTEBOOKS ?= $(wildcard notebooks/*.ipynb)
BOOK      ?= notebooks/book
FUZZTIME  ?= 1m
# The system's packages may be hidden from the python3 that comes first on the path.
PYTHON    ?= $(firstword $(shell for p in python3 /usr/bin/python3; do $$p -c 'import igraph, pandas' 2>/dev/null && echo $$p; done) python3)

# An archive from "make dist" has no git history, so git writes its version into .version.
VERSION := $(shell if [ -e .git ]; then git log -1 --format=%cs-%h; else cat .version; fi 2>/dev/null)
BUILD   := -ldflags "-w -X main.version=$(VERSION)"
# The compiler is sooner done if it collects no garbage below 512 MB, as when "riskkit run" builds a cell.
GO_BUILD := GOGC=off GOMEMLIMIT=512MiB CGO_ENABLED=0 go build
LINT_VERSION := v2.15.0
LINT    := .bin/golangci-lint-$(LINT_VERSION)

# The book always has the whole course, even if only some notebooks were run.
WRITE_BOOK = RISKKIT_HOME="$(CURDIR)" .bin/riskkit book --out "$(BOOK)" --title "Mapping systemic risk: a course" \
	$(if $(SCRIPTS),--scripts "$(SCRIPTS)") $(sort $(wildcard notebooks/*.ipynb) $(NOTEBOOKS))

# Without debugging information, Go compiles and links sooner. Notebook cells are built so, and these share their cache.
notebooks build test test-long lint install: export GOFLAGS := $(shell go env GOFLAGS) -gcflags=all=-dwarf=false

.PHONY: notebooks build test test-long lint install lab html bench fuzz slurm-try dist clean help

notebooks: build ## run every notebook, write the tables and figures in data/, and build the book (the default)
	@# Notebooks that start together would each compile these.
	$(GO_BUILD) ./riskkit/explore ./riskkit/show
	CGO_ENABLED=0 RISKKIT_EXPORT="$(CURDIR)/data" .bin/riskkit run --workers 0 $(NOTEBOOKS)
	@$(WRITE_BOOK)

build: ## build the command as .bin/riskkit
	$(GO_BUILD) $(BUILD) -o .bin/riskkit ./riskkit/cmd/riskkit

test: ## run the tests, with the longest statistical runs in a quick form
	go test ./...

test-long: ## run those in full, which takes some minutes
	go test -tags long -timeout 1h -run 'InFull$$' $(sort $(dir $(shell grep -rl --include='*_test.go' '^//go:build long' ./riskkit)))

lint: $(LINT) ## type-check, and run golangci-lint
	go vet -tags browser,long ./...
	GOOS=js GOARCH=wasm go vet ./riskkit/internal/cmd/playground
	$(LINT) run

$(LINT):
	GOBIN="$(CURDIR)/.bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv .bin/golangci-lint $@

install: ## install the command in GOBIN, usually ~/go/bin
	CGO_ENABLED=0 go install $(BUILD) ./riskkit/cmd/riskkit

lab: ## open the notebooks in JupyterLab or the classic Notebook; running them needs GoNB
	@sh riskkit/scripts/lab.sh $(JUPYTER_FLAGS)

html: build ## build the book from the notebooks as they are; SCRIPTS=node_modules makes it work offline
	@$(WRITE_BOOK)

bench: build ## run the benchmarks, or only some SECTIONS, beside the Python baselines and an EARLIER binary if given
	[ -n "$(SECTIONS)" ] || PYTHON="$(PYTHON)" go test -timeout 1h -run '^$$' -bench . ./...
	go run ./riskkit/internal/cmd/bench -riskkit .bin/riskkit -python "$(PYTHON)" -earlier "$(EARLIER)" \
		$(if $(BASELINE),-baseline "$(BASELINE)") $(if $(DENSE_BASELINE),-dense-baseline "$(DENSE_BASELINE)") $(SECTIONS)

fuzz: ## fuzz each reader for FUZZTIME
	@set -e; grep -ro --include='*_test.go' '^func Fuzz[A-Za-z0-9]*' riskkit | sort | while IFS=': ' read -r file _ target; do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5s "./$${file%/*}"; \
	done

slurm-try: build ## try the job array on a private one-node Slurm, killing and rerunning a task (Linux, as root)
	RISKKIT="$(CURDIR)/.bin/riskkit" bash riskkit/scripts/slurm-try.sh

dist: ## pack the last commit as .dist/riskkit-VERSION.tar.gz
	mkdir -p .dist
	git archive --prefix=riskkit-$(VERSION)/ -o .dist/riskkit-$(VERSION).tar.gz HEAD

clean: ## remove what build, lint, html and dist made
	rm -rf .bin .dist notebooks/book

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile
