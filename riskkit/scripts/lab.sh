#!/bin/sh
# Opens the notebooks in Jupyter, or says what is missing. Arguments go to Jupyter.
set -eu

PATH="$PATH:$(go env GOBIN):$(go env GOPATH)/bin"
missing=0
lacks() {
	echo "$1 is missing: $2" >&2
	missing=1
}

front=
for candidate in lab notebook; do
	if [ -z "$front" ] && jupyter "$candidate" --version >/dev/null 2>&1; then
		front=$candidate
	fi
done
[ -n "$front" ] || lacks "Jupyter (JupyterLab or the classic Notebook)" https://jupyter.org/install
jupyter kernelspec list 2>/dev/null | grep -q '^ *gonb ' ||
	lacks "The GoNB kernel" "https://github.com/janpfeifer/gonb#installation"
command -v goimports >/dev/null ||
	lacks goimports https://pkg.go.dev/golang.org/x/tools/cmd/goimports
[ "$missing" = 0 ] || exit 1

# From the top folder, so that the notebooks' links to docs/ work.
exec jupyter "$front" "$@" --notebook-dir . notebooks/00-tour.ipynb
