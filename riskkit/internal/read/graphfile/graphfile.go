// Package graphfile reads the files in which graph tools save a network:
// GraphML, GEXF, GML and node-link JSON. It gives nodes and edges with their
// attributes, and leaves the choice of an amount to its caller. It also
// writes GraphML.
package graphfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// A Format is a kind of graph file, by the name that messages use.
type Format string

// The formats.
const (
	GraphML  Format = "GraphML"
	GEXF     Format = "GEXF"
	GML      Format = "GML"
	NodeLink Format = "node-link JSON"
)

// A graph is held whole while it is read, so these keep it within memory.
const (
	maxBytes   = 1 << 30
	maxDepth   = 64
	maxColumns = 1000
	maxValues  = 50_000_000 // rows times columns, of the nodes or of the edges
)

// A Graph is what a file holds.
type Graph struct {
	Format      Format
	Banks       []string  // every node's name, in the file's order
	NodeColumns []string  // the nodes' attributes
	NodeValues  [][]Value // by bank, then by NodeColumns
	Columns     []string  // the edges' attributes
	Edges       []Edge
	Notes       note.List // on directions and names
}

// A Value is that of an attribute.
type Value struct {
	Text   string
	Number bool // the file stores it as one, and not as text
}

// An Edge is a loan from Source to Target, or one each way if it is not Directed.
type Edge struct {
	Line           int
	Source, Target int32 // positions in Banks
	Directed       bool
	Values         []Value // by Columns; empty where the file gives neither a value nor a default
}

var (
	// xmlRoot captures the name of the first element, after any declarations and comments.
	xmlRoot     = pattern.Lazy(`^(?s:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*<(?:\w+:)?(\w+)[\s>/]`)
	xmlEncoding = pattern.Lazy(`^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']`)
	// gmlStart matches "graph [", after any comments and keys such as Creator.
	gmlStart = pattern.Lazy(`^(?:\s+|#[^\n]*\n|[A-Za-z]\w*\s+(?:"[^"]*"|[-+.\d]+)\s)*(?i:graph)\s*\[`)
	// jsonStart matches the first key of an object.
	jsonStart = pattern.Lazy(`^\s*\{\s*"(?:[^"\\\n]|\\.)*"\s*:`)
	byteOrder = []byte("\ufeff")
)

// Detect tells a format from the start of a file's text, in UTF-8.
func Detect(head []byte) (Format, bool) {
	head = bytes.TrimPrefix(head, byteOrder)
	switch root := xmlRoot().FindSubmatch(head); {
	case root != nil && string(root[1]) == "graphml":
		return GraphML, true
	case root != nil && string(root[1]) == "gexf":
		return GEXF, true
	case gmlStart().Match(head):
		return GML, true
	case jsonStart().Match(head):
		return NodeLink, true
	}
	return "", false
}

// DeclaredEncoding returns the encoding that a file's XML declaration names, if any.
func DeclaredEncoding(head []byte) string {
	if match := xmlEncoding().FindSubmatch(head); match != nil {
		return string(match[1])
	}
	return ""
}

// Read parses text that is already in UTF-8, whatever it declares. If the graph changes over time,
// a moment that is not empty picks what holds then.
func Read(format Format, data []byte, moment string) (*Graph, error) {
	if len(data) > maxBytes {
		return nil, errors.New("a graph file may have at most 1 GiB: save the edges as CSV, which is read row by row")
	}
	data = bytes.TrimPrefix(data, byteOrder)
	d, growth := &draft{nodes: table{ofNodes: true}}, memory.NewGrowth("reading the rest of it")
	// The parsers go through the text by this reader, which shows their progress and stops them if memory runs short.
	watched := growth.Reader(progress.Current().Reader(bytes.NewReader(data), len(data)))
	var err error
	switch format {
	case GraphML:
		err = d.readGraphML(watched)
	case GEXF:
		err = d.readGEXF(watched, moment)
	case GML:
		err = d.readGML(data, watched)
	case NodeLink:
		err = d.readNodeLink(data, watched)
	default:
		err = fmt.Errorf("unknown graph format %q", format)
	}
	if err = cmp.Or(growth.Err(), err); err != nil {
		return nil, err
	}
	return d.finish(format)
}

func errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

func tooDeep(line int) error {
	return errorAt(line, "the file is nested more than %d levels deep, which no network needs", maxDepth)
}

func secondGraph(line int) error {
	return errorAt(line, "a second graph starts here: save the one that you want in a file of its own")
}
