// Package show puts tables, figures, explorers, Markdown and progress into the cell
// of a GoNB notebook, or of one that "riskkit run" executes. Anywhere else it prints text.
//
// It is for the top level of a cell: on an error it prints a plain message and
// ends the program, which is the cell.
package show

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// Check ends the cell if there is an error.
func Check(err error) {
	if err == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "Error: %v%s\n", err, cellLine())
	os.Exit(1)
}

// cellLine returns the line of the cell from which the call came, as in " (cell-5:3)". Only "riskkit run" marks those
// lines, so elsewhere it is empty.
func cellLine() string {
	for depth := 1; ; depth++ {
		_, file, line, ok := runtime.Caller(depth)
		if !ok {
			return ""
		}
		if name := filepath.Base(file); strings.HasPrefix(name, "cell-") {
			return fmt.Sprintf(" (%s:%d)", name, line)
		}
	}
}

// Must returns a helper's result, or ends the cell with its error.
func Must[T any](result T, err error) T {
	Check(err)
	return result
}

// Table shows the first 25 rows of a dataframe, a count of the rest, and its notes.
func Table(f *frame.Frame) { Rows(f, tableRows) }

const tableRows = 25

// Rows is [Table] with another number of rows.
func Rows(f *frame.Frame, maxRows int) { send("", tableData(f, maxRows)) }

func tableData(f *frame.Frame, maxRows int) map[display.MIME]any {
	Check(f.Err())
	data := map[display.MIME]any{display.Text: f.Text(maxRows), display.HTML: f.HTML(maxRows)}
	if f.Len()*len(f.Names()) <= mostSavedCells {
		var whole strings.Builder
		Check(f.WriteCSV(&whole))
		data[display.CSV] = whole.String()
	}
	return data
}

// mostSavedCells limits the tables that a notebook keeps in full, for the book's links, to about 100 kB each.
const mostSavedCells = 5000

// A Picture is anything that can draw itself, such as a figure from package figure.
type Picture interface {
	PNG() ([]byte, error)
	String() string // a description, for where it cannot be seen
}

// An explorer is a picture with controls, from package explore.
type explorer interface{ VegaLite() ([]byte, error) }

// Plot shows a figure, or an explorer from package explore. JupyterLab draws an
// explorer with its controls, and other viewers show its still picture.
func Plot(p Picture) { send("", pictureData(p)) }

// pictureData returns the forms in which a picture is sent. HTML is not among them, because JupyterLab would show that
// in place of an explorer.
func pictureData(p Picture) map[display.MIME]any {
	if p == nil {
		Check(errors.New("the figure is nil"))
	}
	defer progress.Begin("drawing").End()
	image := Must(p.PNG())
	data := map[display.MIME]any{display.Text: p.String(), display.PNG: image}
	if e, ok := p.(explorer); ok {
		data[display.VegaLite] = Must(display.JSON(Must(e.VegaLite())))
	}
	return data
}

// Markdown shows text, formatted as by [fmt.Sprintf], with LaTeX between dollar
// signs. Markup belongs in the format: string arguments, such as bank names, stay text.
func Markdown(format string, args ...any) { send("", markdownData(format, args...)) }

func markdownData(format string, args ...any) map[display.MIME]any {
	args, escaped := slices.Clone(args), make([]any, len(args))
	for i, arg := range args {
		escaped[i] = arg
		switch arg := arg.(type) {
		case string:
			escaped[i] = escape(arg)
		case float64:
			args[i], escaped[i] = number(arg), number(arg)
		case []string:
			escaped[i] = strings.Fields(escape(strings.Join(arg, " ")))
		}
	}
	return map[display.MIME]any{display.Text: fmt.Sprintf(format, args...), display.Markdown: fmt.Sprintf(format, escaped...)}
}

// escape keeps text from being taken for Markdown, HTML or LaTeX. A dollar sign also gets an element of its own,
// because MathJax takes two of them for a formula even when they are written as entities.
var escape = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", "$", "<span>&#36;</span>", `\`, "&#92;", "`", "&#96;",
	"*", "&#42;", "_", "&#95;", "[", "&#91;", "]", "&#93;", "|", "&#124;", "~", "&#126;", "#", "&#35;",
).Replace

// Agree checks a derivation. It shows both values if they differ by at most
// tolerance, and otherwise ends the cell.
func Agree(what string, got, want, tolerance float64) {
	if !(math.Abs(got-want) <= tolerance) {
		Check(fmt.Errorf("%s: %v and %v differ by more than %v", what, got, want, tolerance))
	}
	line(fmt.Sprintf("✓ %s: %.8g and %.8g agree to within %.2g", what, got, want, tolerance))
}

var (
	sending sync.Mutex
	pipe    *display.Pipe
)

func inNotebook() bool { return os.Getenv(display.PipeVariable) != "" }

// send shows an output in the notebook, in place of any earlier one with the same id. Outside a notebook, it prints its
// text.
func send(id string, data map[display.MIME]any) {
	sending.Lock()
	defer sending.Unlock()
	if !inNotebook() {
		_, err := fmt.Println(data[display.Text])
		Check(err)
		return
	}
	if pipe == nil {
		pipe = Must(display.Open(os.Getenv(display.PipeVariable)))
	}
	Check(pipe.Send(display.Message{Data: data, DisplayID: id}))
}
