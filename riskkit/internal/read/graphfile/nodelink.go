package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// A jsonReader reads JSON token by token, to know each item's line and the order of its keys.
type jsonReader struct {
	*json.Decoder
	data           []byte
	counted, lines int // a position in data, and the line breaks before it
}

func (r *jsonReader) line() int {
	at := min(int(r.InputOffset()), len(r.data))
	r.lines += bytes.Count(r.data[min(r.counted, at):at], []byte{'\n'})
	r.counted = max(r.counted, at)
	return r.lines + 1
}

func (r *jsonReader) token() (json.Token, error) {
	token, err := r.Token()
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errorAt(r.line(), "the JSON is cut short")
	case err != nil && strings.Contains(err.Error(), "character 'N'"):
		return nil, errorAt(r.line(), "NaN is not JSON: write null, or fill in the value")
	case err != nil:
		return nil, errorAt(r.line(), "the JSON is damaged: %w", err)
	}
	return token, nil
}

// each opens an object or an array, and calls member to read each value in it.
func (r *jsonReader) each(open json.Delim, what string, member func(key string) error) error {
	token, err := r.token()
	if err == nil && token != open {
		err = errorAt(r.line(), "this is not node-link JSON, as networkx writes it: %s should start with %v", what, open)
	}
	for err == nil && r.More() {
		var key json.Token
		if open == '{' {
			key, err = r.token()
		}
		if err == nil {
			err = member(fmt.Sprint(key))
		}
	}
	if err == nil {
		_, err = r.token()
	}
	return err
}

// text reads any value. A list or an object, such as a tuple that is a node's
// id, comes as the values in it, and is not plain.
func (r *jsonReader) text() (text string, plain bool, err error) {
	var parts []string
	for depth, count := 0, 1; ; count++ {
		token, err := r.token()
		switch token {
		case json.Delim('['), json.Delim('{'):
			depth++
		case json.Delim(']'), json.Delim('}'):
			depth--
		case nil:
		default:
			parts = append(parts, fmt.Sprint(token))
		}
		if depth > maxDepth {
			err = tooDeep(r.line())
		}
		if err != nil || depth == 0 {
			return strings.Join(parts, ", "), count == 1, err
		}
	}
}

func (r *jsonReader) items(t *table, what string) error {
	return r.each('[', "the list of "+what, func(string) error {
		var it *item
		return r.each('{', "each of the "+what, func(key string) error {
			if it == nil {
				it = t.add(r.line())
			}
			text, plain, err := r.text()
			if err != nil || !plain && !slices.Contains([]string{"id", "source", "target"}, key) {
				return err
			}
			return t.setField(it, key, text)
		})
	})
}

// readNodeLink reads what networkx's node_link_data gives, in which edges are
// called "links" or, from version 3.4, "edges".
func (d *draft) readNodeLink(data []byte) error {
	r := &jsonReader{Decoder: json.NewDecoder(bytes.NewReader(data)), data: data}
	r.UseNumber()
	lists := 0
	err := r.each('{', "the file", func(key string) error {
		switch key {
		case "nodes":
			return r.items(&d.nodes, key)
		case "links", "edges":
			lists++
			return r.items(&d.edges, key)
		}
		text, _, err := r.text()
		if err == nil && key == "directed" {
			err = d.setDirection(text, r.line())
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case len(bytes.TrimSpace(data[r.InputOffset():])) > 0:
		return errorAt(r.line(), "more follows the first JSON object: save one graph in a file, or the loans as CSV")
	case lists != 1:
		return errors.New(`this JSON is not a node-link graph, which has one list called "links" or "edges": save it with networkx's node_link_data, or the loans as CSV`)
	}
	d.findEnds()
	d.resolvePositions()
	return nil
}

// findEnds takes the edges' ends from other keys, if no edge has a source or a target.
func (d *draft) findEnds() {
	t := &d.edges
	if slices.ContainsFunc(t.items, func(edge *item) bool { return edge.source+edge.target != "" }) {
		return
	}
	for _, keys := range [][2]string{{"lender", "borrower"}, {"creditor", "debtor"}, {"from", "to"}} {
		source, target := slices.Index(t.columns, keys[0]), slices.Index(t.columns, keys[1])
		if source < 0 || target < 0 {
			continue
		}
		without := func(row []string) []string {
			first, second := min(source, target), max(source, target)
			return slices.Concat(row[:first], row[first+1:second], row[second+1:])
		}
		for _, edge := range t.items {
			row := t.row(edge)
			edge.source, edge.target, edge.values = row[source], row[target], without(row)
		}
		t.columns = without(t.columns)
		d.note("Each edge's %q is read as its source, and its %q as its target.", keys[0], keys[1])
		return
	}
}

// resolvePositions serves D3 and networkx 1, whose links give a node's position
// in the list. That is the reading only if the ends are not all ids.
func (d *draft) resolvePositions() {
	nodes := d.nodes.items
	ids, numbered := map[string]bool{}, false
	for _, node := range nodes {
		_, err := strconv.Atoi(node.id)
		ids[node.id], numbered = true, numbered || err == nil
	}
	var ends []*string
	for _, edge := range d.edges.items {
		ends = append(ends, &edge.source, &edge.target)
	}
	positions := !numbered && len(ends) > 0 && !slices.ContainsFunc(ends, func(end *string) bool {
		i, err := strconv.Atoi(*end)
		return err != nil || i < 0 || i >= len(nodes)
	})
	if name, named := d.nodes.index["name"]; ids[""] && len(ids) == 1 { // no node has an id
		for i, node := range nodes {
			if node.id = strconv.Itoa(i); !positions && named {
				node.id = d.nodes.row(node)[name]
			}
		}
	}
	if positions {
		for _, end := range ends {
			i, _ := strconv.Atoi(*end)
			*end = nodes[i].id
		}
		d.note("The links give each node by its position in the list, from 0.")
	}
}
