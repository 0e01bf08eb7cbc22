#!/bin/sh
# Opens the notebooks in Jupyter, or says what is missing. Arguments go to Jupyter.
set -eu

PATH="$PATH:$(go env GOBIN):$(go env GOPATH)/bin"
missing=0
lacks() {
	printf '%s is missing. Install it with:\n    %s\n' "$1" "$2" >&2
	missing=1
}

# "jupyter kernelspec" is a package of its own on Debian, so look in Jupyter's folders.
has_kernel() {
	jupyter --paths 2>/dev/null | sed -n 's/^  *//p' | {
		while IFS= read -r folder; do
			[ -f "$folder/kernels/gonb/kernel.json" ] && exit 0
		done
		exit 1
	}
}

front=
for candidate in lab notebook; do
	if [ -z "$front" ] && jupyter "$candidate" --version >/dev/null 2>&1; then
		front=$candidate
	fi
done
[ -n "$front" ] || lacks JupyterLab "pipx install --include-deps jupyterlab"
has_kernel || lacks "The GoNB kernel" 'go install github.com/janpfeifer/gonb@v0.11.4 && "$(go env GOPATH)/bin/gonb" --install'
command -v goimports >/dev/null || lacks goimports "go install golang.org/x/tools/cmd/goimports@latest"
[ "$missing" = 0 ] || exit 1
[ "$front" = lab ] || echo "The classic Notebook shows each explorer as a still picture. JupyterLab draws its controls." >&2

# From the top folder, so that the notebooks' links to docs/ work.
exec jupyter "$front" "$@" --notebook-dir . notebooks/00-tour.ipynb
