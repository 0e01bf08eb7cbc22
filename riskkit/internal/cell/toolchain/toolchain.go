// Package toolchain builds the programs that riskkit itself compiles: notebook cells, and the book's playground.
package toolchain

import (
	"context"
	"os/exec"
	"slices"
)

// Lean returns the flags that leave out debugging information, which only slows the compiler and the linker: a panic's
// stack trace does not need it. The Makefile and the notebooks give the compiler the same flag, so all share one cache.
func Lean() []string { return []string{"-ldflags=-s", "-gcflags=all=-dwarf=false"} }

// Build returns the command "go build", to be run in a folder, with further arguments.
//
// It is Lean, and it puts off garbage collection in the go command, the compiler and the linker until one of them holds
// 512 MB. Most of them finish before that, and sooner by a sixth. The user's own GOGC and GOMEMLIMIT take precedence.
func Build(ctx context.Context, folder string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", slices.Concat([]string{"build", "-buildvcs=false"}, Lean(), args)...)
	cmd.Dir = folder
	cmd.Env = append([]string{"GOGC=off", "GOMEMLIMIT=512MiB"}, cmd.Environ()...) // of two settings, the later counts
	return cmd
}
