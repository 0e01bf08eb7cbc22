//go:build unix

package riskkit_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestLabOpensWithoutAKernelAndSaysWhatRunningNeeds(t *testing.T) {
	tools := t.TempDir()
	for name, script := range map[string]string{
		"go":      `[ "$2" = GOPATH ] && echo /gopath:/other; true`, // GOBIN is empty
		"jupyter": `case "$*" in *--version | --paths) ;; *) echo "jupyter $* with [$PATH]" ;; esac`,
	} {
		must(0, os.WriteFile(filepath.Join(tools, name), []byte("#!/bin/sh\n"+script), 0o700))
	}
	for _, name := range []string{"sed", "cut"} {
		must(0, os.Symlink(must(exec.LookPath(name)), filepath.Join(tools, name)))
	}
	lab := exec.CommandContext(t.Context(), "/bin/sh", "scripts/lab.sh")
	lab.Env = []string{"PATH=" + tools}
	out := string(must(lab.CombinedOutput()))
	rest, found := out, false
	for _, want := range []string{"goimports@", "gopls@", "gonb --install", "jupyter lab", "[" + tools + ":/gopath/bin]"} {
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("%q is missing or out of order in:\n%s", want, out)
		}
	}
}
