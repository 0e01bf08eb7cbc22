// Package toolchain builds the programs that riskkit itself compiles: notebook cells, and the book's playground.
package toolchain

import (
	"context"
	"os/exec"
)

// Build returns the command "go build", to be run in a folder, with further arguments.
//
// It leaves out debugging information, which only slows the linker: a panic's stack trace does not need it. It also
// puts off garbage collection in the go command, the compiler and the linker until one of them holds 512 MB. Most of
// them finish before that, and sooner by a sixth. The user's own GOGC and GOMEMLIMIT take precedence.
func Build(ctx context.Context, folder string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", append([]string{"build", "-ldflags=-s -w", "-buildvcs=false"}, args...)...)
	cmd.Dir = folder
	cmd.Env = append([]string{"GOGC=off", "GOMEMLIMIT=512MiB"}, cmd.Environ()...) // of two settings, the later counts
	return cmd
}
