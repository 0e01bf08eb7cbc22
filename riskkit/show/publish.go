package show

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
)

// Publish shows a figure. If the environment variable RISKKIT_EXPORT names a
// folder, it also writes there the figure as figures/NAME.png, and the table
// behind it as results/NAME.csv. Otherwise it writes nothing, so a cell can be
// changed and run again without touching the published files.
func Publish(name string, table *frame.Frame, p Picture) {
	Check(table.Err())
	Plot(p)
	Export(name, table)
	if path := exportPath("figures", name, ".png"); path != "" {
		image := Must(p.PNG())
		Check(atomicfile.Write(path, func(w io.Writer) error {
			_, err := w.Write(image)
			return err
		}))
	}
}

// Export is [Publish] for a table alone, which it does not show.
func Export(name string, table *frame.Frame) {
	Check(table.Err())
	if path := exportPath("results", name, ".csv"); path != "" {
		Check(table.SaveCSV(path))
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
