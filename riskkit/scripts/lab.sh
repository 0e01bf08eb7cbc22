#!/bin/sh
# Opens the notebooks in Jupyter, and says what running them still needs. Arguments go to Jupyter.
set -eu

# This is where "go install" puts programs. An empty entry in PATH would stand for the current folder.
installed=$(go env GOBIN)
installed=${installed:-$(go env GOPATH | cut -d : -f 1)/bin}
PATH="$PATH:$installed"

front=
for candidate in lab notebook; do
	if [ -z "$front" ] && jupyter "$candidate" --version >/dev/null 2>&1; then
		front=$candidate
	fi
done

# "jupyter kernelspec" is a package of its own on Debian, so look in Jupyter's folders.
has_kernel() {
	jupyter --paths 2>/dev/null | sed -n 's/^  *//p' | {
		while IFS= read -r folder; do
			[ -f "$folder/kernels/gonb/kernel.json" ] && exit 0
		done
		exit 1
	}
}

# The two tools come first, because "gonb --install" fails unless it finds them on PATH.
to_run_cells() {
	command -v goimports >/dev/null || echo "    go install golang.org/x/tools/cmd/goimports@latest"
	command -v gopls >/dev/null || echo "    go install golang.org/x/tools/gopls@latest"
	has_kernel || echo "    go install github.com/janpfeifer/gonb@v0.11.4 && PATH=\"\$PATH:$installed\" gonb --install"
}

commands=$(to_run_cells)
[ -n "$front" ] || printf '%s\n' "JupyterLab is missing. Install it with:" "    pipx install --include-deps jupyterlab" \
	'Or do without it: "make html" builds a book of the notebooks, with their explorers, for any browser.' >&2
[ -z "$commands" ] || printf '%s\n' \
	'To read the notebooks and work their explorers, choose "No Kernel". To run their cells, you still need:' "$commands" >&2
[ -n "$front" ] || exit 1
[ "$front" = lab ] || echo "The classic Notebook shows each explorer as a still picture. JupyterLab draws its controls." >&2

# From the top folder, so that the notebooks' links to docs/ work.
exec jupyter "$front" "$@" --notebook-dir . notebooks/00-tour.ipynb
