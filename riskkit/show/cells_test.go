package show_test

import (
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/show"
)

var twoBanks = frame.Concat(frame.Record("bank", "Oak", "failures", 3), frame.Record("bank", "Elm", "failures", 5))

func ExampleNumber() {
	show.Markdown("%d, and %v on average", show.Number(twoBanks.Where("bank", "Elm"), "failures"), show.Number(twoBanks, frame.Mean("failures")))
	// Output: 5, and 4 on average
}

func ExampleNumber_distribution() {
	P := frame.New(frame.Ints("failures", []int{0, 1, 2}), frame.Floats("probability", []float64{0.8, 0.1, 0.1}))
	show.Holds("The plain mean is larger", show.Number(P, frame.Mean("failures")) > show.Number(P, frame.Expected("failures")))
	// Output:
	// Note: This table is a distribution, and "failures_mean" counts each row once, however likely it is. To weigh the rows, use frame.Expected("failures"), which gives 0.3.
	// ✓ The plain mean is larger
}

func ExampleConsistent() {
	show.Consistent("The mean", 4.6942, 0.058, 14.0/3)
	// Output: ✓ The mean: 4.694 ± 0.058 is 0.5 standard errors from 4.6667
}

func ExampleGap() {
	show.Gap("P(3)", 0.2027, 0.0011, 0.1957)
	show.Gap("P(6)", 0.049, 0.0005, 0.0495)
	// Output:
	// P(3): 0.2027 ± 0.0011 is 3.6% above 0.1957. That is 6.4 standard errors, too many for chance.
	// P(6): 0.04900 ± 0.00050 is 1.0% below 0.0495. That is 1.0 standard errors, which could be chance.
}

type sketch struct{}

func (sketch) PNG() ([]byte, error)   { return []byte("png"), nil }
func (sketch) String() string         { return "a sketch" }
func (sketch) Save(path string) error { return twoBanks.SaveCSV(path) }

type liveSketch struct{ sketch }

func (liveSketch) VegaLite() ([]byte, error) { return []byte("{}"), nil }

func TestPublishWritesOnlyWhenAsked(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	filesAfter := func(folder string) (files []string) {
		t.Setenv("RISKKIT_EXPORT", folder)
		show.Publish("still", twoBanks, sketch{})
		show.Publish("live", twoBanks, liveSketch{})
		show.Export("bare", twoBanks.Constant("extra", 1))
		show.ExportFrom("bare", "bare", func(t *frame.Frame) *frame.Frame { return t.Drop("extra") })
		show.Check(fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files = append(files, path)
			}
			return err
		}))
		return files
	}
	if files := filesAfter(""); files != nil {
		t.Errorf("without a folder it wrote %v", files)
	}
	want := []string{"figures/live.png", "figures/live.vl.json", "figures/still.png", "results/bare.csv", "results/live.csv", "results/still.csv"}
	if files := filesAfter(dir); !slices.Equal(files, want) {
		t.Errorf("it wrote %v, not %v", files, want)
	}
	if got := string(show.Must(os.ReadFile(filepath.Join(dir, "results", "bare.csv")))); got != "bank,failures\nOak,3\nElm,5\n" {
		t.Errorf("the table is %q", got)
	}
}

func TestMistakesEndTheCell(t *testing.T) {
	cells := map[string]func(){
		"is 6.4 standard errors from 0.1957": func() { show.Consistent("P(3)", 0.2027, 0.0011, 0.1957) },
		"is 3.1 standard errors from 1":      func() { show.Consistent("x", 0.69, 0.1, 1) },
		"cannot compare 1 ± NaN":             func() { show.Consistent("x", 1, math.NaN(), 1) },
		"cannot compare 1 ± +Inf":            func() { show.Consistent("x", 1, math.Inf(1), 2) },
		"cannot compare NaN ± 1":             func() { show.Consistent("x", math.NaN(), 1, 2) },
		"cannot compare 1 ± 0":               func() { show.Gap("x", 1, 0, 1) },
		`"failures" from 2 rows`:             func() { show.Number(twoBanks, "failures") },
		`"failures_mean" is missing`:         func() { show.Number(twoBanks.Where("bank", "Ash"), frame.Mean("failures")) },
		"is missing":                         func() { show.Number(twoBanks.Head(1), frame.Std("failures")) },
		`no column "loss"`:                   func() { show.Number(twoBanks, frame.Sum("loss")) },
		"does not hold: two is odd":          func() { show.Holds("two is odd", false) },
		"without a folder":                   func() { show.Export("a/b", twoBanks) },
		`no column "name"`:                   func() { show.Publish("a", twoBanks.Select("name"), sketch{}) },
	}
	const chosen = "RISKKIT_TEST_MISTAKE"
	if cell := cells[os.Getenv(chosen)]; cell != nil {
		cell()
		return
	}
	for message := range cells {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestMistakesEndTheCell$")
		child.Env = append(os.Environ(), chosen+"="+message)
		if out, err := child.CombinedOutput(); err == nil || !strings.Contains(string(out), message) || strings.Contains(string(out), "✓") {
			t.Errorf("wanted an error with %q, got %v: %s", message, err, out)
		}
	}
}
