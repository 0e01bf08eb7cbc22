package show

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
)

type savable interface {
	Picture
	Save(path string) error
}

// Publish shows a figure or an explorer. If the environment variable
// RISKKIT_EXPORT names a folder, it also writes there the picture as
// figures/NAME.png, an explorer's specification as figures/NAME.vl.json, and the
// table behind it as results/NAME.csv. Otherwise it writes nothing, so a cell
// can be changed and run again without touching the published files.
func Publish(name string, table *frame.Frame, p savable) {
	Check(table.Err())
	Plot(p)
	Export(name, table)
	extensions := []string{".png"}
	if _, ok := p.(interface{ VegaLite() ([]byte, error) }); ok {
		extensions = append(extensions, ".vl.json")
	}
	for _, extension := range extensions {
		if path := exportPath("figures", name, extension); path != "" {
			Check(p.Save(path))
		}
	}
}

// Export is [Publish] for a table alone, which it does not show.
func Export(name string, table *frame.Frame) {
	Check(table.Err())
	if path := exportPath("results", name, ".csv"); path != "" {
		Check(table.SaveCSV(path))
	}
}

// ExportFrom exports a table that change makes from one that an earlier cell exported,
// so that a cell which teaches need not shape files. The two names may be the same.
// Like [Export], it does nothing unless RISKKIT_EXPORT is set.
func ExportFrom(name, earlier string, change func(*frame.Frame) *frame.Frame) {
	if path := exportPath("results", earlier, ".csv"); path != "" {
		Export(name, change(Must(frame.LoadCSV(path))))
	}
}

// exportPath is empty if nothing is to be written.
func exportPath(folder, name, extension string) string {
	if name == "" || strings.ContainsAny(name, `/\`) {
		Check(fmt.Errorf("cannot export as %q: give a plain name, without a folder", name))
	}
	root := os.Getenv("RISKKIT_EXPORT")
	if root == "" {
		return ""
	}
	return filepath.Join(root, folder, name+extension)
}
