package cells

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// An element is a start tag, and the names of the elements that are open, itself last.
type element struct {
	path  []string
	attrs []xml.Attr
}

// is reports whether the path of the element ends in some names.
func (e element) is(names ...string) bool {
	return len(e.path) >= len(names) && slices.Equal(e.path[len(e.path)-len(names):], names)
}

func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) flag(name string) bool { return e.attr(name) == "1" || e.attr(name) == "true" }

// inText reports whether the element holds text of a cell, and not its phonetic reading.
func (e element) inText() bool { return e.is("t") && !e.is("rPh", "t") }

// walk reads a part to its end, where its checksum is verified. It calls start
// for each start tag, and end, if not nil, with the text before each end tag.
func (b *workbook) walk(name string, start func(element) error, end func(e element, text []byte) error) error {
	part := b.parts[name]
	if part == nil {
		return fmt.Errorf("it has no %s", name)
	}
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	raw := bufio.NewReaderSize(b.growth.Reader(progress.Current().Reader(r, int(part.UncompressedSize64))), sampleBytes)
	sample, _ := raw.Peek(sampleBytes)
	unicode, err := (&decoder{table: &Table{}}).open(raw, declaredEncoding(sample))
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(unicode)
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var open []string
	var text []byte
	for started := false; ; {
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			started, open, text = true, append(open, token.Name.Local), text[:0]
			if err = start(element{open, token.Attr}); len(open) > maxXMLDepth {
				err = fmt.Errorf("it is nested more than %d levels deep", maxXMLDepth)
			}
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			if end != nil {
				err = end(element{path: open}, text)
			}
			open, text = open[:len(open)-1], text[:0]
		}
		switch {
		case errors.Is(err, io.EOF) && started:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("%s is empty", name)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
	}
}
