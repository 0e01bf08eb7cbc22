//go:build unix

package show

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// inCell returns what a notebook would show after a cell.
func inCell(t *testing.T, cell func()) []display.Message {
	path := filepath.Join(t.TempDir(), "pipe")
	t.Setenv(display.PipeVariable, path)
	return Must(display.Capture(path, func() error {
		cell()
		defer func() { pipe = nil }()
		return pipe.Close()
	}))
}

type stubExplorer string

func (stubExplorer) PNG() ([]byte, error)        { return []byte("png"), nil }
func (stubExplorer) String() string              { return "an explorer" }
func (s stubExplorer) VegaLite() ([]byte, error) { return []byte(s), nil }

func TestExplorerArrivesAsAnObjectWithItsPicture(t *testing.T) {
	const spec = `{"a":[1,0.5,"007",null,{"b":true}],"c":null,"d":{}}`
	data := inCell(t, func() { Plot(stubExplorer(spec)) })[0].Data
	if kinds := slices.Sorted(maps.Keys(data)); !slices.Equal(kinds, []display.MIME{display.VegaLite, display.PNG, display.Text}) {
		t.Errorf("it comes as %v", kinds)
	}
	if got := Must(json.Marshal(data[display.VegaLite])); string(got) != spec {
		t.Errorf("got %s", got)
	}
}

func TestOutputIsReplacedInPlace(t *testing.T) {
	messages := inCell(t, func() {
		first, second := NewOutput(), NewOutput()
		first.Plot(stubExplorer("{}"))
		Markdown("between")
		second.Markdown("old")
		second.Table(frame.Record("n", 1))
		first.Markdown("new %d", 2)
	})
	if len(messages) != 3 || messages[0].Data[display.Text] != "new 2" || messages[0].Data[display.PNG] != nil ||
		messages[1].Data[display.Text] != "between" || messages[2].Data[display.HTML] == nil {
		t.Errorf("got %v", messages)
	}
}

func TestSlowWorkIsShownButNotStored(t *testing.T) {
	var during, after []display.Message
	for _, outputs := range []*[]display.Message{&during, &after} {
		var stop func()
		*outputs = inCell(t, func() {
			stop = watchProgress()
			task := progress.Begin("work")
			task.Report(1, 2)
			for shown := false; !shown; time.Sleep(progress.Interval / 4) {
				sending.Lock()
				shown = pipe != nil
				sending.Unlock()
			}
			if outputs == &after {
				task.End()
			}
		})
		inCell(t, func() { stop(); Markdown("done") })
	}
	if len(during) != 1 || !strings.HasPrefix(during[0].Data[display.Text].(string), "work: 50%") || len(after) != 0 {
		t.Errorf("the cell shows %v during the work, and %v after it", during, after)
	}
}
