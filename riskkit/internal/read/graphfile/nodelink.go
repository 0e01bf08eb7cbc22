package graphfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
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

// value reads any JSON value as text. It is plain unless it is a list or an object. Those come as the values in them,
// which serves for a tuple that is a node's id. But an object that has an id comes as that, since D3 puts the whole
// node at each end of a link.
func (r *jsonReader) value() (v Value, plain bool, err error) {
	var parts []string
	var last json.Token
	for depth, count := 0, 1; ; count++ {
		token, err := r.token()
		switch token {
		case json.Delim('['), json.Delim('{'):
			depth++
		case json.Delim(']'), json.Delim('}'):
			depth--
		case nil:
		default:
			text := fmt.Sprint(token)
			if _, v.Number = token.(json.Number); v.Number {
				text = strings.TrimSuffix(text, ".0") // 1.0 and 1 are one id
			}
			parts = append(parts, text)
			if last == "id" && depth == 1 {
				v.Text = text
			}
		}
		last = token
		if depth > maxDepth {
			err = tooDeep(r.line())
		}
		if err != nil || depth == 0 {
			return Value{cmp.Or(v.Text, strings.Join(parts, ", ")), v.Number && count == 1}, count == 1, err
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
			value, plain, err := r.value()
			if err != nil || !plain && !slices.Contains([]string{"id", "source", "target"}, key) {
				return err
			}
			return t.set(it, key, value)
		})
	})
}

// readNodeLink reads what networkx's node_link_data gives, in which edges are
// called "links" or, from version 3.4, "edges".
func (d *draft) readNodeLink(data []byte, text io.Reader) error {
	r := &jsonReader{Decoder: json.NewDecoder(text), data: data}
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
		value, _, err := r.value()
		if err == nil && key == "directed" {
			err = d.setDirection(value.Text, r.line())
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case len(bytes.TrimSpace(data[r.InputOffset():])) > 0:
		return errorAt(r.line(), "more follows the first JSON object: save one graph in a file, or the loans as CSV")
	case lists != 1:
		return errors.New(`this JSON is not a node-link graph, which has one list called "links" or "edges": ` +
			"save it with networkx's node_link_data, or the loans as CSV")
	}
	err = d.takeFields()
	d.resolvePositions()
	return err
}

// resolvePositions serves D3 and networkx 1, whose links give a node's position in the list, and not its id.
// The ends of the links are read that way only if they all could be positions, and are not all ids.
func (d *draft) resolvePositions() {
	nodes, ids := d.nodes.items, map[string]bool{}
	for _, node := range nodes {
		ids[node.id] = true
	}
	var ends []*string
	for _, edge := range d.edges.items {
		ends = append(ends, &edge.source, &edge.target)
	}
	positions, allIDs := len(ends) > 0, true
	differ := false // whether reading the ends as positions would give other loans
	for _, end := range ends {
		i, err := strconv.Atoi(*end)
		positions, allIDs = positions && err == nil && i >= 0 && i < len(nodes), allIDs && ids[*end]
		differ = differ || positions && nodes[i].id != *end
	}
	if name := d.nodes.find("name"); ids[""] && len(ids) == 1 { // no node has an id
		for i, node := range nodes {
			node.id = strconv.Itoa(i)
			if !positions && name >= 0 {
				node.id = d.nodes.row(node)[name].Text
			}
		}
	}
	switch {
	case !positions || !differ:
	case allIDs:
		d.notes.Add(note.Guessed,
			"the ends of the links were read as the nodes' ids; "+
				"D3 and networkx 1 would mean positions in the list, which gives other loans")
	default:
		for _, end := range ends {
			i, _ := strconv.Atoi(*end)
			*end = nodes[i].id
		}
		d.notes.Add(note.Guessed,
			"the ends of the links are not all ids, so they were read as positions in the list of nodes, from 0")
	}
}
