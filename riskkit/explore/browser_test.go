//go:build browser

package explore_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/internal/cell/browser"
)

// A scene is what testdata/probe.js reads from the page.
type scene struct {
	Controls []widget          `json:"controls"`
	Marks    map[string][]item `json:"marks"`
	Axes     []string          `json:"axes"`
	Faults   []string          `json:"faults"`
	X        []float64         `json:"x"` // the ends of the axes
	Y        []float64         `json:"y"`
	Height   float64           `json:"height"` // with the controls
	LogY     bool              `json:"logY"`
}

type widget struct {
	Label  string   `json:"label"`
	Level  int      `json:"level"`
	Values []string `json:"values"`
	Length float64  `json:"length"`
	Slider bool     `json:"slider"`
}

type item struct {
	X       float64           `json:"x"`
	Y       float64           `json:"y"`
	X2      float64           `json:"x2"`
	Y2      float64           `json:"y2"`
	ScreenX float64           `json:"screenX"`
	ScreenY float64           `json:"screenY"`
	Text    string            `json:"text"`
	Fill    string            `json:"fill"`
	Tooltip map[string]string `json:"tooltip"`
}

func (s scene) levels() (levels []int) {
	for _, c := range s.Controls {
		levels = append(levels, c.Level)
	}
	return levels
}

// A stage is a browser, and a server for one page and the Vega packages in the folder RISKKIT_VEGA.
type stage struct {
	*browser.Page
	url, page string
}

func newStage(t *testing.T) *stage {
	modules := os.Getenv("RISKKIT_VEGA")
	if modules == "" {
		t.Fatal("RISKKIT_VEGA must name a node_modules folder with Vega: run .ci/browser")
	}
	s := &stage{Page: browser.Start(t)}
	mux := http.NewServeMux()
	mux.Handle("/npm/", http.StripPrefix("/npm/", http.FileServer(http.Dir(modules))))
	mux.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, s.page) })
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

// load serves a page with its scripts under a local folder. Their integrity hashes still apply.
func (s *stage) load(t *testing.T, page, folder string) {
	s.page = regexp.MustCompile(`src="https://[^/]+/npm/([\w-]+)@[\d.]+/`).ReplaceAllString(page, `src="/`+folder+`/$1/`)
	s.Open(t, s.url)
}

func (s *stage) draw(t *testing.T, page string) scene {
	s.load(t, page, "npm")
	s.Wait(t, "window.drawn")
	browser.Eval[bool](t, s.Page, string(must(os.ReadFile("testdata/probe.js"))))
	return s.read(t)
}

func (s *stage) read(t *testing.T) scene { return browser.Eval[scene](t, s.Page, "probe.read()") }

func savedPage(t *testing.T, e *explore.Explorer) string {
	path := filepath.Join(t.TempDir(), "page.html")
	if err := e.Save(path); err != nil {
		t.Fatal(err)
	}
	return string(must(os.ReadFile(path)))
}

// A check compares a scene with what it should show.
type check func(t *testing.T, s scene)

// work draws an explorer, moves each control through all its values, tries some
// settings at random, and clicks every bank. Each scene must pass the checks.
func (s *stage) work(t *testing.T, page string, sp spec, checks ...check) {
	first := s.draw(t, page)
	s.Screenshot(t, t.Name())
	if len(first.Controls) != len(sp.Usermeta.Controls) {
		t.Fatalf("%d controls are drawn for %q", len(first.Controls), sp.Usermeta.Controls)
	}
	s.checkFitsInJupyter(t)
	checks = append(checks, againstRows(sp), func(t *testing.T, now scene) {
		if !slices.Equal(now.Axes, first.Axes) {
			t.Errorf("the axes moved from %q to %q", first.Axes, now.Axes)
		}
		for _, fault := range slices.Concat(now.Faults, s.Problems()) {
			t.Error(fault)
		}
		checkSubtitle(t, now)
	})
	verify := func(now scene, levels []int) {
		if !slices.Equal(now.levels(), levels) {
			t.Errorf("the controls stand at %v", now.levels())
		}
		for _, c := range checks {
			if c(t, now); t.Failed() {
				t.Fatalf("at levels %v of %q", levels, sp.Usermeta.Controls)
			}
		}
	}
	verify(first, first.levels())
	settings := settingsOf(first)
	for _, levels := range settings {
		verify(browser.Eval[scene](t, s.Page, "probe.set(%s)", levels), levels)
	}
	s.Screenshot(t, t.Name()+"-moved")
	clicks := s.clickBanks(t, verify)
	s.pressKeys(t, verify)
	t.Logf("%d settings and %d clicks", len(settings), clicks)
}

// checkFitsInJupyter measures the explorer without the page's own styles for controls, and with JupyterLab's font.
func (s *stage) checkFitsInJupyter(t *testing.T) {
	const styles = `document.querySelector("#controls").disabled = %s`
	browser.Eval[bool](t, s.Page, styles, true)
	plain := s.read(t)
	browser.Eval[bool](t, s.Page, styles, false)
	if plain.Height > 500 {
		t.Errorf("it is %v pixels tall with its controls", plain.Height)
	}
	for _, c := range plain.Controls {
		const thumb = 16
		if c.Slider && c.Length-thumb < 3*float64(len(c.Values)) {
			t.Errorf("the slider %q has %v pixels for %d values", c.Label, c.Length, len(c.Values))
		}
	}
}

func settingsOf(first scene) (settings [][]int) {
	for i, c := range first.Controls {
		for level := range c.Values {
			settings = append(settings, first.levels())
			settings[len(settings)-1][i] = level
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 * max(0, len(first.Controls)-1) {
		levels := first.levels()
		for i, c := range first.Controls {
			levels[i] = random.IntN(len(c.Values))
		}
		settings = append(settings, levels)
	}
	return settings
}

// clickBanks uses the real mouse. A click beside the banks, or on one that is not offered, changes nothing.
func (s *stage) clickBanks(t *testing.T, verify func(scene, []int)) int {
	now := s.read(t)
	banks, levels := now.Marks["banks"], now.levels()
	for i, bank := range banks {
		if level := slices.Index(now.Controls[0].Values, bank.Tooltip["Bank "]); level >= 0 {
			levels[0] = level
		}
		s.Click(t, bank.ScreenX, bank.ScreenY)
		if i == 0 {
			s.Wait(t, `document.querySelector("#vg-tooltip-element.visible")`)
			if shown := browser.Eval[string](t, s.Page, `document.querySelector("#vg-tooltip-element .value").textContent`); shown != bank.Tooltip["Bank "] {
				t.Errorf("the tooltip of %q says %q", bank.Tooltip["Bank "], shown)
			}
			s.Click(t, bank.ScreenX-bank.X+2, bank.ScreenY)
		}
		verify(s.read(t), levels)
	}
	return len(banks)
}

// pressKeys takes each control to both its ends with the real keyboard.
func (s *stage) pressKeys(t *testing.T, verify func(scene, []int)) {
	now := s.read(t)
	levels := now.levels()
	for i, c := range now.Controls {
		browser.Eval[bool](t, s.Page, "(probe.inputs()[%s].focus(), true)", i)
		for j, key := range []string{kb.Home, kb.End} {
			s.Press(t, key)
			levels[i] = j * (len(c.Values) - 1)
			verify(s.read(t), levels)
		}
	}
}

func TestSamplesInABrowser(t *testing.T) {
	s, all := newStage(t), samples()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		t.Run(name, func(t *testing.T) { s.work(t, savedPage(t, all[name]), parseSpec(must(all[name].VegaLite()))) })
	}
}

func TestNamesStayTextInABrowser(t *testing.T) {
	s, all := newStage(t), samples()
	for name, mark := range map[string]string{"awkward-network": "names", "awkward-chart": "axis-label"} {
		drawn := s.draw(t, savedPage(t, all[name]))
		for _, text := range awkward {
			if !slices.Contains(drawn.Controls[0].Values, text) {
				t.Errorf("%s: the menu lacks %q", name, text)
			}
			if !slices.ContainsFunc(drawn.Marks[mark], func(i item) bool { return i.Text == strings.ReplaceAll(text, "\u2028", " ") || i.Text == text }) {
				t.Errorf("%s: %q is not drawn", name, text)
			}
		}
		if n := browser.Eval[int](t, s.Page, `document.querySelectorAll("b").length`); n > 0 {
			t.Errorf("%s: a name became markup", name)
		}
	}
}

func TestPictureStaysWithoutScriptsInABrowser(t *testing.T) {
	s, page := newStage(t), savedPage(t, everyStyle())
	const seen = `document.querySelector("img").checkVisibility() && document.querySelector("img").naturalWidth > 300`
	if s.load(t, page, "missing"); !browser.Eval[bool](t, s.Page, seen) {
		t.Error("the picture is not shown when Vega cannot load")
	}
	s.Screenshot(t, t.Name())
	if s.draw(t, page); browser.Eval[bool](t, s.Page, seen) {
		t.Error("the picture is still shown beside the explorer")
	}
}

func TestDarkThemeLeavesTextReadableInABrowser(t *testing.T) {
	s, all := newStage(t), samples()
	for _, name := range []string{"styles", "sheet", "click"} {
		drawn := s.draw(t, strings.Replace(savedPage(t, all[name]), "{actions}", `{theme: "dark"}`, 1))
		if browser.Eval[string](t, s.Page, "drawn.embedOptions.theme") != "dark" {
			t.Fatal("the theme was not applied")
		}
		for mark, items := range drawn.Marks {
			if slices.ContainsFunc(items, func(i item) bool { return i.Text != "" && (i.Fill == "#fff" || i.Fill == "white") }) {
				t.Errorf("%s: %s is white on white", name, mark)
			}
		}
	}
}

// committed returns the specifications in a notebook's outputs.
func committed(t *testing.T, path string) (specs []json.RawMessage) {
	var notebook struct {
		Cells []struct {
			Outputs []struct{ Data map[string]json.RawMessage }
		}
	}
	must(0, json.Unmarshal(must(os.ReadFile(path)), &notebook))
	for _, cell := range notebook.Cells {
		for _, output := range cell.Outputs {
			if text, ok := output.Data["application/vnd.vegalite.v5+json"]; ok {
				if specs = append(specs, text); output.Data["image/png"] == nil || output.Data["text/html"] != nil {
					t.Errorf("%s: an explorer must come with a PNG, and without HTML", path)
				}
			}
		}
	}
	return specs
}

func TestNotebooksInABrowser(t *testing.T) {
	s, unseen := newStage(t), maps.Clone(solverChecks)
	template := strings.Replace(string(must(os.ReadFile("page.html"))), "data:image/png;base64,{{image}}", "data:,", 1)
	for _, path := range must(filepath.Glob("../../notebooks/*.ipynb")) {
		for i, text := range committed(t, path) {
			name, sp := fmt.Sprint(strings.TrimSuffix(filepath.Base(path), ".ipynb"), "-", i+1), parseSpec(text)
			var checks []check
			if solve := solverChecks[name]; solve != nil {
				checks = append(checks, func(t *testing.T, now scene) { solve(t, setting{now, sp}) })
			}
			delete(unseen, name)
			t.Run(name, func(t *testing.T) {
				s.work(t, strings.Replace(template, "{{spec}}", string(must(json.Marshal(text))), 1), sp, checks...)
			})
		}
	}
	for name := range unseen {
		t.Errorf("the explorer %s is not in its notebook", name)
	}
}
