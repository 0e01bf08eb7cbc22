package explore_test

import (
	"bytes"
	"encoding/json"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/explore"
)

// checkRefuses wants the same error from every way out of an explorer.
func checkRefuses(t *testing.T, e *explore.Explorer, want string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "e.html")
	_, specErr := e.VegaLite()
	_, imageErr := e.PNG()
	for _, err := range []error{e.Err(), specErr, imageErr, e.Save(path)} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
			return
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Errorf("%s: a file was written", want)
	}
}

// checkTravels looks for what would not survive the way to a notebook, or would not parse there.
func checkTravels(t *testing.T, text []byte) {
	t.Helper()
	if found := regexp.MustCompile(`.{0,40}(\[\]|NaN|Inf\b|%!).{0,20}`).Find(text); found != nil {
		t.Errorf("the specification has %s", found)
	}
}

func TestSamplesAreCompactAndRepeatable(t *testing.T) {
	again := samples()
	for name, e := range samples() {
		text := must(e.VegaLite())
		checkTravels(t, text)
		if !bytes.Equal(text, must(again[name].VegaLite())) {
			t.Errorf("%s differs between two runs", name)
		}
		var indented bytes.Buffer // as Jupyter saves it
		if must(0, json.Indent(&indented, text, "", " ")); indented.Len() > 100_000 {
			t.Errorf("%s takes %d bytes", name, indented.Len())
		}
		if size := must(png.DecodeConfig(bytes.NewReader(must(e.PNG())))); size.Width < 400 {
			t.Errorf("%s has a picture %d pixels wide", name, size.Width)
		}
	}
}

func TestNamesAreNeverFieldsOrData(t *testing.T) {
	for _, name := range []string{"awkward-chart", "awkward-network"} {
		text := must(samples()[name].VegaLite())
		for _, field := range regexp.MustCompile(`"(?:field|as)":"(.*?)"`).FindAllSubmatch(text, -1) {
			if !regexp.MustCompile(`^[a-zA-Z]+\d*$`).Match(field[1]) || string(field[1]) == "constructor" {
				t.Errorf("%s has the field %s", name, field[1])
			}
		}
		for dataset := range parseSpec(text).Datasets {
			parseSpec(text).rows(dataset) // panics on anything but numbers
		}
		// Vega's parser takes these for keywords.
		if found := regexp.MustCompile(`\\"(if|constructor|toString|__proto__)\\"`).Find(text); found != nil {
			t.Errorf("%s has %s in an expression", name, found)
		}
	}
}

func TestSave(t *testing.T) {
	e, folder := awkwardChart(), filepath.Join(t.TempDir(), "new")
	saved := func(name string) string {
		must(0, e.Save(filepath.Join(folder, name)))
		return string(must(os.ReadFile(filepath.Join(folder, name))))
	}
	text := string(must(e.VegaLite()))
	if saved("a.vl.json") != text+"\n" || !strings.HasPrefix(saved("a.PNG"), "\x89PNG") {
		t.Error("the files are not the specification and the picture")
	}
	page := saved("a.html")
	if !strings.Contains(page, `id="spec">`+text+"</script>") || !strings.Contains(page, `src="data:image/png;base64,iVBOR`) {
		t.Error("the page lacks the specification or the picture")
	}
	for _, markup := range []string{"</script>", "</title>", "<b>", "<!--"} {
		if got, want := strings.Count(page, markup), strings.Count(string(must(os.ReadFile("page.html"))), markup); got != want {
			t.Errorf("the page has %s %d times, and its template %d", markup, got, want)
		}
	}
	if err := e.Save(filepath.Join(folder, "a.csv")); err == nil || !strings.Contains(err.Error(), ".vl.json, .html") {
		t.Errorf("saving as CSV: %v", err)
	}
}
