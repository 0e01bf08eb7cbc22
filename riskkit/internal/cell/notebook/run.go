// Package notebook executes a GoNB notebook from top to bottom, without Jupyter.
//
// It follows GoNB's rules: each cell is compiled and run as a new process in the
// notebook's folder, declarations carry over and values do not, and %% starts
// func main. It is a batch runner, not a kernel.
package notebook

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/cell/display"
	"example.com/systemicrisk/riskkit/internal/cell/toolchain"
)

// A runner holds what carries over from one cell of a notebook to the next, and what the running cell has printed.
type runner struct {
	folder         string // the notebook's
	module         string // where cells are built
	program        program
	env            []string // from %env
	buildFlags     []string // from %goflags
	args           []string // of the running cell
	stdout, stderr bytes.Buffer
}

// Run executes the notebook at path, writes its outputs into it, and tells timed how long each cell took.
// If a cell fails, the file is not touched, and the error names a copy that has the outputs up to that point.
func Run(ctx context.Context, path string, timed func(cell int, took time.Duration)) error {
	original, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	doc, err := parseDocument(original)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r := &runner{}
	if r.folder, err = filepath.Abs(filepath.Dir(path)); err != nil {
		return err
	}
	if r.module, err = os.MkdirTemp("", "riskkit-run-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(r.module) }()
	if err := r.command(ctx, r.module, "go", "mod", "init", "notebook").Run(); err != nil {
		return fmt.Errorf("running a notebook needs the go command: %w %s", err, r.stderr.String())
	}
	if err := r.runCells(ctx, doc, timed); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return doc.rescue(path, fmt.Errorf("%s: %w", path, err))
	}
	if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, original) {
		return doc.rescue(path, fmt.Errorf("%s was changed while it ran, so its outputs were not written", path))
	}
	if err := atomicfile.Write(path, doc.write); err != nil {
		return doc.rescue(path, err)
	}
	return nil
}

// runCells replaces the outputs of every code cell. If one fails, it keeps what it had shown by then, followed by the
// error, and the later cells are left without outputs.
func (r *runner) runCells(ctx context.Context, doc *document, timed func(cell int, took time.Duration)) error {
	doc.clearOutputs()
	count := 0
	for i, cell := range doc.cells {
		text, _ := source(cell)
		if cell["cell_type"] != "code" || strings.TrimSpace(text) == "" {
			continue
		}
		count++
		start := time.Now()
		messages, err := r.runCell(ctx, i+1, text)
		if cell["execution_count"] = count; err != nil {
			err = r.locate(i+1, err) // which takes in what the cell wrote to standard error
			cell["outputs"] = append(outputs(messages, r.stdout.String(), ""), errorOutput(err))
			return err
		}
		cell["outputs"] = outputs(messages, r.stdout.String(), r.stderr.String())
		timed(i+1, time.Since(start))
	}
	return nil
}

func (r *runner) command(ctx context.Context, dir, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = dir
	return r.attach(cmd)
}

// attach gives a command the notebook's environment, and collects what it prints.
func (r *runner) attach(cmd *exec.Cmd) *exec.Cmd {
	const lingering = 200 * time.Millisecond // how long to wait for the output of a process that it leaves running
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &r.stdout, &r.stderr, lingering
	cmd.Env = slices.Concat(cmd.Environ(), []string{"GONB_DIR=" + r.folder, "GONB_TMP_DIR=" + r.module}, r.env)
	return cmd
}

// A lineError is a failure at a known line of the running cell.
type lineError struct {
	line int
	error
}

// runCell runs the special commands first, and then the Go code.
func (r *runner) runCell(ctx context.Context, cell int, text string) ([]display.Message, error) {
	r.stdout.Reset()
	r.stderr.Reset()
	r.args = nil
	code, mainLine, err := r.runSpecials(ctx, cell, text)
	if err != nil || strings.TrimSpace(code) == "" {
		return nil, err
	}
	messages, err := r.runGo(ctx, cell, code)
	if err != nil {
		err = lineError{max(1, mainLine), err}
	}
	return messages, err
}

func (r *runner) runGo(ctx context.Context, cell int, code string) ([]display.Message, error) {
	main, err := r.program.add(cell, code)
	if err != nil {
		return nil, err
	}
	file, binary, pipe := filepath.Join(r.module, "main.go"), filepath.Join(r.module, "program"), filepath.Join(r.module, "pipe")
	text, err := r.program.source(file, cmp.Or(main, "func main() {}"))
	if err != nil {
		return nil, err
	}
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return nil, err
	}
	// What a successful build prints, such as downloads, is not part of the cell's output.
	var log bytes.Buffer
	build := r.attach(toolchain.Build(ctx, r.module, slices.Concat([]string{"-o", binary}, r.buildFlags, []string{"."})...))
	build.Stdout, build.Stderr = &log, &log
	if err := build.Run(); err != nil {
		return nil, fmt.Errorf("it does not compile:\n%s", strings.TrimPrefix(log.String(), "# notebook\n"))
	}
	cmd := r.command(ctx, r.folder, binary, r.args...)
	cmd.Env = append(cmd.Env, display.PipeVariable+"="+pipe)
	return display.Capture(pipe, cmd.Run)
}

var markedLine = pattern.Lazy(`cell-(\d+):(\d+)`)

// locate says which line of the cell failed: the first that the compiler or a
// stack trace names, or else the one that started the failing command.
func (r *runner) locate(cell int, err error) error {
	failure, _ := errors.AsType[lineError](err)
	detail := strings.TrimSpace(err.Error() + "\n" + r.stderr.String())
	if _, exited := errors.AsType[*exec.ExitError](failure.error); exited && r.stderr.Len() > 0 {
		detail = strings.TrimSpace(r.stderr.String())
	}
	detail = strings.NewReplacer(r.module+string(filepath.Separator), "", "./cell-", "cell-").Replace(detail)
	for _, match := range markedLine().FindAllStringSubmatch(detail, -1) {
		if match[1] == strconv.Itoa(cell) {
			failure.line, _ = strconv.Atoi(match[2])
			detail = strings.TrimSuffix(detail, " ("+match[0]+")")
			break
		}
	}
	return fmt.Errorf("cell %d, line %d: %s", cell, failure.line, strings.TrimPrefix(detail, "Error: "))
}
