package show

import (
	"fmt"
	"math/rand/v2"

	"example.com/systemicrisk/riskkit/frame"
)

// An Output is a place in a cell whose content can be replaced while the cell
// runs. It appears where it is first used, and the saved notebook keeps what it
// showed last. Outside a notebook, each content is printed in turn.
type Output struct{ id string }

// NewOutput makes an [Output].
func NewOutput() Output {
	// The kernel remembers ids, so one from an earlier cell would update that cell.
	return Output{fmt.Sprintf("riskkit-%x", rand.Uint64())}
}

// Plot replaces the content with a figure or an explorer, as [Plot] shows it.
func (o Output) Plot(p Picture) { send(o.id, pictureData(p)) }

// Table replaces the content with a dataframe, as [Table] shows it.
func (o Output) Table(f *frame.Frame) { send(o.id, tableData(f, tableRows)) }

// Markdown replaces the content with text, as [Markdown] shows it.
func (o Output) Markdown(format string, args ...any) { send(o.id, markdownData(format, args...)) }
