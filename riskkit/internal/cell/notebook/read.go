package notebook

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

// A Cell is one cell of a notebook as it was saved.
type Cell struct {
	Kind        string `json:"cell_type"` // "markdown", "code" or "raw"
	Source      Text
	Count       *int `json:"execution_count"` // nil if it has not run
	Outputs     []Output
	Attachments map[string]Bundle
	Metadata    struct {
		Tags    []string
		Jupyter struct {
			SourceHidden  bool `json:"source_hidden"`
			OutputsHidden bool `json:"outputs_hidden"`
		}
	}
}

// An Output is printed text, rich data or an error.
type Output struct {
	Name      string // of the stream that Text was printed on
	Text      Text
	Data      Bundle
	Message   string `json:"evalue"`
	Traceback []string
}

// A Bundle is one thing in several forms, by media type.
type Bundle map[string]json.RawMessage

// Text returns one form, or "" if the bundle lacks it or it is not text.
func (b Bundle) Text(mime string) string {
	var text Text
	if json.Unmarshal(b[mime], &text) != nil {
		return ""
	}
	return string(text)
}

// Text is saved as one string, or as a list of lines.
type Text string

// UnmarshalJSON takes either form.
func (t *Text) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) != nil {
		return json.Unmarshal(data, (*string)(t))
	}
	*t = Text(strings.Join(lines, ""))
	return nil
}

// Read returns the cells of a Go notebook.
func Read(path string) ([]Cell, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	doc, err := parseDocument(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	cells := make([]Cell, len(doc.cells))
	for i, cell := range doc.cells {
		text, _ := json.Marshal(cell) // it was JSON a moment ago
		if err := json.Unmarshal(text, &cells[i]); err != nil {
			return nil, fmt.Errorf("%s: cell %d is not in nbformat 4: %w", path, i+1, err)
		}
	}
	return cells, nil
}
