package show

import (
	"errors"

	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// A Document is anything that can give itself as HTML, such as a report from package report.
type Document interface {
	HTML() (string, error)
	String() string // what it says, for where HTML cannot be seen
}

// Page shows a document. Until a notebook is trusted, Jupyter leaves out its styles.
func Page(d Document) {
	if d == nil {
		Check(errors.New("the document is nil"))
	}
	page := Must(d.HTML())
	send("", map[display.MIME]any{display.Text: d.String(), display.HTML: page})
}
