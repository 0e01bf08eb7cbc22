package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// showProgress keeps a line of progress on standard error until stop is called, if that is a terminal.
func showProgress(root *cobra.Command) (stop func()) {
	screen, ok := root.ErrOrStderr().(*os.File)
	if !ok || !isTerminal(screen) {
		return func() {}
	}
	line := &statusLine{screen: screen, width: func() int {
		width, _, _ := term.GetSize(int(screen.Fd())) // 0 if it is not known
		return width
	}}
	root.SetErr(line.sharing(screen))
	if out, ok := root.OutOrStdout().(*os.File); ok && isTerminal(out) {
		root.SetOut(line.sharing(out))
	} else {
		root.SetOut(line.feeding(root.OutOrStdout()))
	}
	root.SetIn(line.fedBy(root.InOrStdin()))
	return progress.Watch(line.show)
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// A statusLine is the line of a terminal on which progress is drawn. It gives way to the command's own output, and
// to whoever the command is waiting for, such as a person who types its input or reads its output in a pager.
type statusLine struct {
	screen io.Writer
	width  func() int

	lock       sync.Mutex
	drawn      int       // the length of the text on the screen
	quietUntil time.Time // nothing is drawn before then
	waiting    time.Time // when the present read or write of a standard stream began, or zero
}

func (l *statusLine) show(s progress.Status) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if !l.waiting.IsZero() && time.Since(l.waiting) >= progress.Interval {
		l.giveWay()
	}
	if s == (progress.Status{}) || time.Now().Before(l.quietUntil) {
		l.draw("")
		return
	}
	const barWidth, usualWidth = 20, 80
	text, width := strings.Map(printable, s.String()), l.width()
	if s.Total > 0 {
		text = fmt.Sprintf("[%-*s] %s", barWidth, strings.Repeat("=", int(barWidth*s.Share())), text)
	}
	if width <= 0 {
		width = usualWidth
	}
	// A line that wrapped could not be erased. No character takes more columns than bytes.
	l.draw(strings.ToValidUTF8(text[:min(len(text), width-1)], ""))
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return '?'
	}
	return r
}

// draw replaces the line, and leaves the cursor at its start. A line that cannot be drawn is no reason to stop.
func (l *statusLine) draw(text string) {
	if text != "" || l.drawn > 0 {
		_, _ = fmt.Fprintf(l.screen, "\r%-*s\r", l.drawn, text)
		l.drawn = len(text)
	}
}

// giveWay erases the line, and keeps it away for a while.
func (l *statusLine) giveWay() {
	l.draw("")
	l.quietUntil = time.Now().Add(progress.Delay)
}

// A stream is a function with the signature of Read and Write, as a reader or a writer.
type stream func(p []byte) (int, error)

func (s stream) Read(p []byte) (int, error)  { return s(p) }
func (s stream) Write(p []byte) (int, error) { return s(p) }

// sharing wraps a writer to the same terminal.
func (l *statusLine) sharing(w io.Writer) io.Writer {
	return stream(func(p []byte) (int, error) {
		l.lock.Lock()
		defer l.lock.Unlock()
		l.giveWay()
		return w.Write(p)
	})
}

// feeding wraps a writer to a file or a pipe. The program that reads it may start to print at once, as head does.
func (l *statusLine) feeding(w io.Writer) io.Writer {
	first := sync.OnceFunc(func() {
		l.lock.Lock()
		defer l.lock.Unlock()
		l.giveWay()
	})
	return stream(func(p []byte) (int, error) {
		first()
		return l.waitFor(w.Write, p)
	})
}

// fedBy wraps standard input.
func (l *statusLine) fedBy(r io.Reader) io.Reader {
	return stream(func(p []byte) (int, error) { return l.waitFor(r.Read, p) })
}

func (l *statusLine) waitFor(transfer stream, p []byte) (int, error) {
	l.setWaiting(time.Now())
	defer l.setWaiting(time.Time{})
	return transfer(p)
}

func (l *statusLine) setWaiting(since time.Time) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.waiting = since
}
