//go:build browser

// Package browser drives a headless Chromium for tests. It is built only with
// the tag browser, which .ci/browser sets.
package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// A Page is a browser with one tab. Its methods end the test on any error.
type Page struct {
	ctx      context.Context
	mutex    sync.Mutex
	problems []string
}

// Start starts a browser, which ends with the test. It can reach no host but
// 127.0.0.1, so serve pages with httptest, or open them as files.
func Start(t testing.TB) *Page {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.WindowSize(1000, 1000), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	ctx, end := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(end)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("Chromium does not start (.ci/browser installs it): %v", err)
	}
	p, messages := &Page{ctx: ctx}, chromedp.Console(ctx)
	go func() {
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Type == "error" || m.Type == "warning") {
				p.mutex.Lock()
				p.problems = append(p.problems, m.Text)
				p.mutex.Unlock()
			}
		}
	}()
	return p
}

// Problems returns the exceptions, errors and warnings in the console since it was last called.
func (p *Page) Problems() (problems []string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	problems, p.problems = p.problems, nil
	return problems
}

const patience = time.Minute

func run[T any](t testing.TB, p *Page, action chromedp.Action[T]) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		t.Fatalf("%v; the console has %q", err, p.Problems())
	}
	return result
}

// Open loads a page.
func (p *Page) Open(t testing.TB, url string) {
	t.Helper()
	run(t, p, chromedp.Navigate(url))
}

// Eval returns the value of a JavaScript expression, once any promise has
// settled. The arguments take the place of each %s, as JSON.
func Eval[T any](t testing.TB, p *Page, script string, args ...any) T {
	t.Helper()
	for i, arg := range args {
		text, err := json.Marshal(arg)
		if err != nil {
			t.Fatal(err)
		}
		args[i] = text
	}
	if len(args) > 0 {
		script = fmt.Sprintf(script, args...)
	}
	return run(t, p, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// Wait returns when a JavaScript expression is true.
func (p *Page) Wait(t testing.TB, condition string) {
	t.Helper()
	for start := time.Now(); !Eval[bool](t, p, "Boolean("+condition+")"); time.Sleep(25 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("%s never came true; the console has %q", condition, p.Problems())
		}
	}
}

// Click presses the mouse at a point of the window.
func (p *Page) Click(t testing.TB, x, y float64) {
	t.Helper()
	p.Hover(t, x, y)
	run(t, p, chromedp.MouseClickXY(x, y))
}

// Hover moves the mouse to a point of the window.
func (p *Page) Hover(t testing.TB, x, y float64) {
	t.Helper()
	run(t, p, chromedp.MouseEvent(chromedp.MouseMoved, x, y))
}

// Drag presses the mouse at one point of the window, and lets go at another.
func (p *Page) Drag(t testing.TB, fromX, fromY, toX, toY float64) {
	t.Helper()
	run(t, p, chromedp.DragAndDropXY(fromX, fromY, toX, toY))
}

// Resize sets the size of the window, in pixels.
func (p *Page) Resize(t testing.TB, width, height int64) {
	t.Helper()
	run(t, p, chromedp.EmulateViewport(width, height))
}

// Press types keys, such as those of chromedp's package kb.
func (p *Page) Press(t testing.TB, keys string) {
	t.Helper()
	run(t, p, chromedp.KeyEvent(keys))
}

// Screenshot saves the page as NAME.png in the folder RISKKIT_SCREENSHOTS, if that is set.
func (p *Page) Screenshot(t testing.TB, name string) {
	t.Helper()
	if folder := os.Getenv("RISKKIT_SCREENSHOTS"); folder != "" {
		path := filepath.Join(folder, strings.ReplaceAll(name, "/", "-")+".png")
		if err := os.WriteFile(path, run(t, p, chromedp.FullScreenshot(100)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
