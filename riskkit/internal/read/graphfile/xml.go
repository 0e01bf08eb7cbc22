package graphfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
)

// An element is an XML element that is open, or has just closed.
type element struct {
	xml.StartElement
	parent *element // nil for the root
	line   int
	text   []byte // directly inside it, so far
	item   *item  // the nearest node or edge round it, or itself
	table  *table // of that item
}

func (e *element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// is reports whether the element has a name, and stands directly in one of another.
func (e *element) is(parent, name string) bool {
	return e.Name.Local == name && e.parent != nil && e.parent.Name.Local == parent
}

// open starts a node or an edge.
func (e *element) open(t *table) {
	e.table, e.item = t, t.add(e.line)
	e.item.id, e.item.source, e.item.target = e.attr("id"), e.attr("source"), e.attr("target")
}

// walk calls start and end for each element. It expands no entities but XML's own five.
func walk(text io.Reader, start, end func(*element) error) error {
	decoder := xml.NewDecoder(text)
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var current *element
	for depth := 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return errorAt(syntax.Line, "the XML is damaged or cut short: %s", syntax.Msg)
		} else if err != nil {
			return errorAt(line, "%w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if depth++; depth > maxDepth {
				return tooDeep(line)
			}
			current = &element{StartElement: token, parent: current, line: line}
			if current.parent != nil {
				current.item, current.table = current.parent.item, current.parent.table
			}
			err = start(current)
		case xml.CharData:
			if current != nil && (current.text != nil || len(bytes.TrimSpace(token)) > 0) {
				current.text = append(current.text, token...)
			}
		case xml.EndElement:
			err = end(current)
			current, depth = current.parent, depth-1
		}
		if err != nil {
			return err
		}
	}
}
