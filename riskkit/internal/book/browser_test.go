//go:build browser

package book

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/cell/browser"
)

func modules(t testing.TB) string {
	folder := os.Getenv("RISKKIT_VEGA")
	if folder == "" {
		t.Fatal("RISKKIT_VEGA must name a node_modules folder with Vega and KaTeX: run .ci/browser")
	}
	return folder
}

func (s site) url(file string) string {
	return (&url.URL{Scheme: "file", Path: filepath.Join(s.folder, file)}).String()
}

// A survey is what a page holds once it is ready.
type survey struct {
	Links, IDs                       []string
	Formulas, Unset                  int // Unset formulas still show their TeX
	Explorers, Drawn, Stills         int
	BrokenPictures, TablesWithoutCSV int
	OpenSolutions                    int
	Dollars                          []string // text outside code and formulas that looks like TeX
}

func open(t *testing.T, page *browser.Page, address string) survey {
	t.Helper()
	page.Open(t, address)
	page.Wait(t, "document.documentElement.dataset.ready")
	return browser.Eval[survey](t, page, `(() => {
		const all = selector => [...document.querySelectorAll(selector)], main = document.querySelector("main").cloneNode(true);
		main.querySelectorAll(".math, pre, code, script, figure").forEach(e => e.remove());
		return {
			Links: all("a[href], link[href], script[src]").map(e => e.href || e.src), IDs: all("[id]").map(e => e.id),
			Formulas: all(".math").length, Unset: all(".math:not(:has(.katex))").length,
			Explorers: all(".explorer").length, Drawn: all(".explorer:has(svg.marks)").length, Stills: all(".explorer > img").length,
			BrokenPictures: all("img").filter(e => !e.naturalWidth).length,
			TablesWithoutCSV: all(".output .scroll:not(:has(+ a[download]))").length,
			OpenSolutions: all(".prose details[open], .folded[open]").length,
			Dollars: main.textContent.match(/\$[^$]*[\\_^][^$]*\$/g) ?? [],
		};
	})()`)
}

func TestEveryPageInABrowser(t *testing.T) {
	s := write(t, Options{Notebooks: must(filepath.Glob("../../../notebooks/*.ipynb")), Scripts: modules(t), Source: must(FindSource())})
	for _, note := range s.notes {
		t.Error(note)
	}
	page, surveys := browser.Start(t), map[string]survey{}
	for _, path := range must(filepath.Glob(filepath.Join(s.folder, "*.html"))) {
		name := filepath.Base(path)
		page.Resize(t, 1366, 768)
		got := open(t, page, s.url(name))
		if surveys[path] = got; got.Unset+got.Stills+got.BrokenPictures+got.TablesWithoutCSV+got.OpenSolutions+len(got.Dollars) > 0 || got.Drawn != got.Explorers {
			got.Links, got.IDs = nil, nil
			t.Errorf("%s has %+v", name, got)
		}
		page.Screenshot(t, "book-"+name)
		page.Resize(t, 360, 700)
		const width = `(document.querySelectorAll("details").forEach(d => d.open = true), document.documentElement.scrollWidth)`
		if wide := browser.Eval[int](t, page, width); wide > 360 {
			t.Errorf("%s is %d pixels wide on a phone", name, wide)
		}
		for _, problem := range page.Problems() {
			t.Errorf("%s: %s", name, problem)
		}
	}
	if tour := surveys[filepath.Join(s.folder, "00-tour.html")]; tour.Formulas == 0 || tour.Explorers == 0 {
		t.Fatalf("the tour has %+v", tour)
	}
	page.Open(t, s.url(playgroundFile))
	page.Wait(t, `document.querySelector(".bank")`)
	views := browser.Eval[[]string](t, page, `[...document.querySelectorAll("main a[href^='#']")].map(a => a.hash.slice(1))`)
	for from, got := range surveys {
		for _, link := range got.Links {
			to := must(url.Parse(link))
			anchors, anchor := surveys[to.Path].IDs, to.Fragment
			if filepath.Base(to.Path) == playgroundFile {
				anchors, anchor = views, strings.Split(anchor, "&")[0]
			}
			if to.Scheme == "file" && (!strings.HasPrefix(to.Path, s.folder) || !exists(to.Path) || anchor != "" && !slices.Contains(anchors, anchor)) {
				t.Errorf("%s has the broken link %s", filepath.Base(from), link)
			}
		}
	}
}

func TestLibrariesFromTheWebOrNoneInABrowser(t *testing.T) {
	s, page := write(t, Options{Notebooks: []string{"../../../notebooks/00-tour.ipynb"}}), browser.Start(t)
	// A server on loopback stands in for the libraries' host. The page's hashes and its policy still apply.
	files := http.FileServer(http.Dir(modules(t)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		if _, path, _ := strings.Cut(r.URL.Path, "/npm"); strings.HasPrefix(r.URL.Path, "/spoilt/") {
			w.Header().Set("Content-Type", "text/javascript")
			_, _ = io.WriteString(w, "window.attacked = 1")
		} else {
			r.URL.Path = regexp.MustCompile(`@[\d.]+`).ReplaceAllString(path, "")
			files.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	from := func(folder string) survey {
		text := strings.NewReplacer(libraryHost+"/", server.URL+folder, libraryHost, server.URL).Replace(s.text("00-tour.html"))
		must(0, os.WriteFile(filepath.Join(s.folder, "copy.html"), []byte(text), 0o666))
		return open(t, page, s.url("copy.html"))
	}
	if got, problems := from("/"), page.Problems(); got.Unset > 0 || got.Drawn == 0 || got.Stills > 0 || problems != nil {
		t.Errorf("with the libraries, %d formulas are unset and %d explorers drawn: %q", got.Unset, got.Drawn, problems)
	}
	got := from("/spoilt/")
	if got.Unset != got.Formulas || got.Stills != got.Explorers || got.BrokenPictures > 0 || browser.Eval[bool](t, page, "'attacked' in window") {
		t.Errorf("without them, %d formulas show TeX and %d explorers a picture, or a spoilt script ran", got.Unset, got.Stills)
	}
}

func TestOutputsStayTextInABrowser(t *testing.T) {
	p, page := newProject(t), browser.Start(t)
	s := write(t, Options{Notebooks: []string{hostileNotebook(p)}, Scripts: modules(t)})
	got := open(t, page, s.url("a #1 & <b>.html"))
	const check = `!("attacked" in window) && !("attacked" in frames[0]) && document.body.checkVisibility() &&
		[document.querySelector("td"), document.querySelector(".role-title-text")].every(e => e.textContent === %s)`
	if got.Drawn != 1 || !browser.Eval[bool](t, page, check, hostile) {
		t.Errorf("an output is not shown as text: %q", page.Problems())
	}
}

func TestThemeAndFoldedCodeLastFromPageToPageInABrowser(t *testing.T) {
	p, page := newProject(t), browser.Start(t)
	s := write(t, Options{Notebooks: []string{p.notebook("one", code("a()")), p.notebook("two", code("b()"))}, Scripts: modules(t)})
	open(t, page, s.url("one.html"))
	for _, selector := range []string{".theme", ".fold-code", "[rel=next]"} {
		click(t, page, selector)
	}
	page.Wait(t, `document.title.startsWith("two") && document.documentElement.dataset.ready`)
	const state = `getComputedStyle(document.body).backgroundColor + document.querySelector("pre").checkVisibility()`
	if got := browser.Eval[string](t, page, state); got != "rgb(22, 25, 29)false" {
		t.Errorf("the next page's ground, and whether its code shows, are %s", got)
	}
}

// centre scrolls an element into view, and returns the point of the window at its middle.
func centre(t testing.TB, page *browser.Page, selector string) (x, y float64) {
	t.Helper()
	point := browser.Eval[[]float64](t, page, `(e => {
		e.scrollIntoView({block: "nearest"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%s))`, selector)
	return point[0], point[1]
}

func click(t testing.TB, page *browser.Page, selector string) {
	t.Helper()
	x, y := centre(t, page, selector)
	page.Click(t, x, y)
}
