// Package csvtext splits delimited text into cells, and guards cells against
// spreadsheets. It stands in for encoding/csv, which cannot tell a quoted cell
// from a bare one, rewrites line ends inside quotes, and does not accept CR
// alone as a line end.
package csvtext

import (
	"errors"
	"fmt"
	"io"
	"unsafe"
)

// Limits on one record. They stop an unclosed quote or a binary file early.
const (
	MaxCellBytes   = 1 << 16
	MaxColumns     = 100_000
	maxRecordBytes = 1 << 26
)

// blockBytes is how much is read at once. No cell within one block is over the limit.
const blockBytes = MaxCellBytes

// A Record is one row of cells. Its slices are reused by the next call of Next.
// Its strings stay valid, but each keeps a whole block of the input in memory.
type Record struct {
	Line   int // where the record starts, from 1
	Cells  []string
	Quoted []bool
	Plain  bool // every byte is known to be printable ASCII other than a space
}

// A Scanner reads records with RFC 4180 quoting and LF, CRLF or CR line ends.
// Spaces around a quoted cell are dropped. If the separator is a space, a run
// of spaces is one separator.
type Scanner struct {
	in               io.Reader
	err              error // what ended the input
	buffer           []byte
	block            string // read, but not yet scanned
	release          func() // see Borrow
	classes          [256]class
	separator        byte
	line             int
	text             []byte
	ends             []int
	quoted, unquoted []bool
	record           Record
}

// NewScanner reads records from r.
func NewScanner(r io.Reader, separator byte) *Scanner {
	s := &Scanner{in: r, separator: separator, line: 1, buffer: make([]byte, blockBytes)}
	for c := range s.classes {
		if c <= ' ' || c > '~' {
			s.classes[c] = unusual
		}
	}
	s.classes[separator], s.classes['"'], s.classes['\n'], s.classes['\r'] = between, hard, lineEnd, lineEnd
	return s
}

// A class is what a byte means to scanSimple.
type class uint8

const (
	ordinary class = iota
	between
	lineEnd
	unusual
	hard
)

// Next returns the next record, or io.EOF after the last.
func (s *Scanner) Next() (*Record, error) {
	if s.scanSimple() {
		return &s.record, nil
	}
	return s.scanAny()
}

// scanSimple cuts a line without quotes straight out of the block. It reports
// false, and uses nothing up, for any other line.
func (s *Scanner) scanSimple() bool {
	block, cells, start, plain := s.block, s.record.Cells[:0], 0, true
	for i := 0; i < len(block)-1; i++ {
		switch class := s.classes[block[i]]; {
		case class == ordinary:
		case class == between:
			if i > start || s.separator != ' ' {
				cells = append(cells, block[start:i])
			}
			start = i + 1
		case class == lineEnd:
			if i > start || s.separator != ' ' || len(cells) == 0 {
				cells = append(cells, block[start:i])
			}
			if block[i] == '\r' && block[i+1] == '\n' {
				i++
			}
			if len(s.unquoted) < len(cells) {
				s.unquoted = make([]bool, len(cells))
			}
			r := &s.record
			r.Line, r.Cells, r.Quoted, r.Plain = s.line, cells, s.unquoted[:len(cells)], plain
			s.block, s.line = block[i+1:], s.line+1
			return true
		case class == hard, block[i] == '\t' && s.separator == ' ':
			return false
		default:
			plain = false
		}
	}
	return false
}

// Borrow spares a large file a fifth of its time, by reading it all through one
// buffer. The strings of later records last only until Next calls release.
func (s *Scanner) Borrow(release func()) { s.release = release }

// more reports whether the block has a byte left, reading the next if need be.
func (s *Scanner) more() bool {
	for s.block == "" && s.err == nil {
		var n int
		if s.release == nil {
			n, s.err = s.in.Read(s.buffer)
			s.block = string(s.buffer[:n])
			continue
		}
		s.release()
		n, s.err = s.in.Read(s.buffer)
		s.block = unsafe.String(&s.buffer[0], n)
	}
	return s.block != ""
}

type state int

const (
	before state = iota // nothing but spaces so far in this cell
	bare
	inQuotes
	closed // just after a quote inside quotes
	after  // in the spaces after the closing quote
)

func (s *Scanner) scanAny() (*Record, error) {
	s.text, s.ends, s.quoted = s.text[:0], s.ends[:0], s.quoted[:0]
	s.record = Record{Line: s.line, Cells: s.record.Cells[:0]}
	at, start := before, 0
	for {
		if s.block == "" && !s.more() {
			return s.atEnd(s.err, at)
		}
		c := s.block[0]
		s.block = s.block[1:]
		switch {
		case at == inQuotes:
			if c == '"' {
				at = closed
				continue
			}
			if c == '\n' || c == '\r' && !s.follows('\n') {
				s.line++
			}
		case c == '\n' || c == '\r':
			if c == '\r' && s.follows('\n') {
				s.block = s.block[1:]
			}
			s.line++
			return s.finish(at), nil
		case c == s.separator:
			if c == ' ' && at == before {
				continue
			}
			if len(s.ends)+1 >= MaxColumns || len(s.text) > maxRecordBytes {
				return nil, s.errorf("the row is over the limit of %d columns or %d MiB", MaxColumns, maxRecordBytes>>20)
			}
			s.endCell(at)
			at, start = before, len(s.text)
			continue
		case at == bare:
		case c == '"' && at == before:
			at, s.text = inQuotes, s.text[:start]
			continue
		case c == '"' && at == closed:
			at = inQuotes
		case c == ' ' || c == '\t':
			if at != before {
				at = after
				continue
			}
		case at != before:
			return nil, s.errorf("text follows a closing quote; write a quote inside a quoted cell as two quotes")
		default:
			at = bare
		}
		s.text = append(s.text, c)
		if len(s.text)-start > MaxCellBytes {
			return nil, s.errorf("the cell is over the limit of %d bytes; is a quote left open?", MaxCellBytes)
		}
	}
}

func (s *Scanner) atEnd(err error, at state) (*Record, error) {
	switch {
	case !errors.Is(err, io.EOF):
		return nil, err
	case at == inQuotes:
		return nil, s.errorf("a quote is never closed")
	case at == before && len(s.ends) == 0 && len(s.text) == 0:
		return nil, io.EOF
	}
	return s.finish(at), nil
}

func (s *Scanner) follows(c byte) bool {
	return s.more() && s.block[0] == c
}

func (s *Scanner) endCell(at state) {
	s.ends = append(s.ends, len(s.text))
	s.quoted = append(s.quoted, at == closed || at == after)
}

func (s *Scanner) finish(at state) *Record {
	if s.separator != ' ' || at != before || len(s.ends) == 0 {
		s.endCell(at)
	}
	text, start := string(s.text), 0
	for _, end := range s.ends {
		s.record.Cells = append(s.record.Cells, text[start:end])
		start = end
	}
	s.record.Quoted = s.quoted
	return &s.record
}

func (s *Scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d, column %d: %s", s.record.Line, len(s.ends)+1, fmt.Sprintf(format, args...))
}
