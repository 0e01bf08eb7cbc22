package graphfile

import (
	"bytes"
	"cmp"
	"html"
	"io"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A gmlScanner reads Himsolt's Graph Modelling Language: keys, each followed by
// a number, a quoted string or a list of more keys in square brackets.
type gmlScanner struct {
	rest []byte
	line int
}

// next returns a bracket, a word, or a string with its quotes. It is empty at the end.
func (s *gmlScanner) next() (string, error) {
	const space = " \t\r\n"
	for len(s.rest) > 0 {
		length := 1
		switch first := s.rest[0]; first {
		case '#', ' ', '\t', '\r', '\n':
			if first == '#' {
				length = lengthBefore(s.rest, "\n")
			}
			s.take(length)
			continue
		case '"':
			if length = bytes.IndexByte(s.rest[1:], '"') + 2; length == 1 {
				return "", errorAt(s.line, "a quotation mark is never closed")
			}
		case '[', ']':
		default:
			length = lengthBefore(s.rest, space+`[]"`)
		}
		return string(s.take(length)), nil
	}
	return "", nil
}

func lengthBefore(text []byte, stops string) int {
	if i := bytes.IndexAny(text, stops); i >= 0 {
		return i
	}
	return len(text)
}

func (s *gmlScanner) take(length int) []byte {
	taken := s.rest[:length]
	s.rest, s.line = s.rest[length:], s.line+bytes.Count(taken, []byte{'\n'})
	return taken
}

// list reads keys up to a closing bracket, or at depth 0 to the end. It gives
// plain values to value. At an inner list it calls inner, which must read that list.
func (s *gmlScanner) list(depth int, value func(string, Value) error, inner func(key string) error) error {
	if depth > maxDepth {
		return tooDeep(s.line)
	}
	for opened := s.line; ; {
		key, err := s.next()
		switch {
		case err != nil, key == "" && depth == 0, key == "]" && depth > 0:
			return err
		case key == "":
			return errorAt(opened, "the list that opens here is never closed: the file may be cut short")
		case strings.ContainsAny(key[:1], `[]"0123456789+-.`):
			return errorAt(s.line, "%s stands where a key should", words.Quote(key))
		}
		switch text, unreadable := s.next(); {
		case unreadable != nil:
			return unreadable
		case text == "" || text == "]":
			return errorAt(s.line, "the key %s has no value", words.Quote(key))
		case text == "[":
			err = inner(key)
		default:
			err = value(key, Value{entity().ReplaceAllStringFunc(strings.Trim(text, `"`), unescape), text[0] != '"'})
		}
		if err != nil {
			return err
		}
	}
}

// entity matches a code such as &amp;, which must end in a semicolon. Any other ampersand stands for itself, though
// HTML would find the code &not in "Loans&notes".
var entity = pattern.Lazy(`&#?\w+;`)

func unescape(entity string) string {
	if text := html.UnescapeString(entity); utf8.RuneCountInString(text) == 1 {
		return text
	}
	return entity
}

func ignore(string, Value) error { return nil }

func (s *gmlScanner) skip(depth int) error {
	return s.list(depth, ignore, func(string) error { return s.skip(depth + 1) })
}

func (d *draft) readGML(data []byte, text io.Reader) error {
	const pace = 1 << 16 // bytes
	d.undirected = true
	s, graphs := &gmlScanner{rest: data, line: 1}, 0
	setting := func(key string, value Value) error {
		if key == "directed" || strings.EqualFold(key, "directed") && !d.stated && value.Number {
			return d.setDirection(value.Text, s.line)
		}
		return nil
	}
	err := s.list(0, ignore, func(key string) error {
		if !strings.EqualFold(key, "graph") {
			return s.skip(1)
		}
		if graphs++; graphs > 1 {
			return secondGraph(s.line)
		}
		passed := 0
		return s.list(1, setting, func(key string) error {
			// The scanner cuts its words out of data, so the reader only keeps pace with it.
			if behind := len(data) - len(s.rest) - passed; behind >= pace {
				if _, err := io.CopyN(io.Discard, text, int64(behind)); err != nil {
					return err
				}
				passed += behind
			}
			switch strings.ToLower(key) {
			case "node":
				return s.item(&d.nodes)
			case "edge":
				return s.item(&d.edges)
			}
			return s.skip(2)
		})
	})
	return cmp.Or(err, d.takeFields())
}

func (s *gmlScanner) item(t *table) error {
	it := t.add(s.line)
	return s.list(2, func(key string, value Value) error { return t.set(it, key, value) }, func(string) error {
		return s.skip(3)
	})
}
