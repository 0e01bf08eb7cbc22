package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// An object is JSON as it was read, so that fields we do not know survive.
type object = map[string]any

// A document is a notebook in nbformat 4.
type document struct {
	root  object
	cells []object
}

func parseDocument(data []byte) (*document, error) {
	d := &document{}
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	decoder.UseNumber()
	if err := decoder.Decode(&d.root); err != nil {
		return nil, fmt.Errorf("this is not a notebook: %w", err)
	}
	cells, ok := d.root["cells"].([]any)
	if !ok || d.root["nbformat"] != json.Number("4") || decoder.More() {
		return nil, errors.New("this is not a notebook in nbformat 4")
	}
	metadata, _ := d.root["metadata"].(object)
	kernel, _ := metadata["kernelspec"].(object)
	if language, _ := kernel["language"].(string); language != "" && !strings.EqualFold(language, "go") {
		return nil, fmt.Errorf("this notebook is in %s, not Go", language)
	}
	for i, value := range cells {
		cell, _ := value.(object)
		if _, ok := source(cell); !ok {
			return nil, fmt.Errorf("cell %d has no source text", i+1)
		}
		d.cells = append(d.cells, cell)
	}
	return d, nil
}

// source reads a cell's text, which is one string or a list of them.
func source(cell object) (string, bool) {
	parts, isList := cell["source"].([]any)
	if !isList {
		parts = []any{cell["source"]}
	}
	var text strings.Builder
	for _, part := range parts {
		s, ok := part.(string)
		if !ok {
			return "", false
		}
		text.WriteString(s)
	}
	return text.String(), true
}

// write lays the JSON out as Jupyter does, so that saving from either changes little.
func (d *document) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(d.root)
}

func (d *document) clearOutputs() {
	for _, cell := range d.cells {
		if cell["cell_type"] == "code" {
			cell["execution_count"], cell["outputs"] = nil, []object{}
		}
	}
}

// rescue saves the outputs of a run that could not be written to path, and adds to the cause where they are. The copy
// goes in a new temporary folder: beside the notebook it could replace a file, or be taken for part of the course.
func (d *document) rescue(path string, cause error) error {
	if !slices.ContainsFunc(d.cells, hasResults) {
		return cause
	}
	folder, err := os.MkdirTemp("", "riskkit-outputs-")
	saved := filepath.Join(folder, filepath.Base(path))
	if err == nil {
		err = atomicfile.Write(saved, d.write)
	}
	if err != nil {
		return fmt.Errorf("%w\nThe outputs of this run could not be saved in a copy: %w", cause, err)
	}
	return fmt.Errorf("%w\nThe outputs of this run are in a copy of the notebook: %s", cause, saved)
}

// hasResults reports whether a cell has shown anything but an error in this run.
func hasResults(cell object) bool {
	shown, _ := cell["outputs"].([]object)
	return slices.ContainsFunc(shown, func(output object) bool { return output["output_type"] != "error" })
}

func errorOutput(err error) object {
	text := err.Error()
	return object{"output_type": "error", "ename": "Error", "evalue": text, "traceback": strings.Split(text, "\n")}
}

// lines splits text as notebooks store it. The list is never nil, which would be written as null.
func lines(text string) []string { return append([]string{}, slices.Collect(strings.Lines(text))...) }

// outputs puts printed text after rich output. The two travel separately, so
// this is the only order that is the same in every run.
func outputs(messages []display.Message, stdout, stderr string) []object {
	out := []object{}
	for _, m := range messages {
		data := object{}
		for mime, content := range m.Data {
			if text, ok := content.(string); ok {
				content = lines(text)
			}
			data[string(mime)] = content // bytes become base64
		}
		out = append(out, object{"output_type": "display_data", "data": data, "metadata": object{}})
	}
	for _, stream := range [][2]string{{"stdout", stdout}, {"stderr", stderr}} {
		if stream[1] != "" {
			out = append(out, object{"output_type": "stream", "name": stream[0], "text": lines(stream[1])})
		}
	}
	return out
}
