// Package csvtext splits delimited text into cells, and guards cells against
// spreadsheets. It stands in for encoding/csv, which cannot tell a quoted cell
// from a bare one, rewrites line ends inside quotes, and does not accept CR
// alone as a line end.
package csvtext

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// Limits on one record. They stop an unclosed quote or a binary file early.
const (
	MaxCellBytes   = 1 << 16
	MaxColumns     = 100_000
	maxRecordBytes = 1 << 26
)

// A Record is one row of cells. Its slices are reused by the next call of Next.
type Record struct {
	Line   int // where the record starts, from 1
	Cells  []string
	Quoted []bool
}

// A Scanner reads records with RFC 4180 quoting and LF, CRLF or CR line ends.
// Spaces around a quoted cell are dropped. If the separator is a space, a run
// of spaces is one separator.
type Scanner struct {
	in        *bufio.Reader
	separator byte
	line      int
	text      []byte
	ends      []int
	record    Record
}

// NewScanner reads records from r.
func NewScanner(r io.Reader, separator byte) *Scanner {
	return &Scanner{in: bufio.NewReaderSize(r, 1<<16), separator: separator, line: 1}
}

type state int

const (
	before state = iota // nothing but spaces so far in this cell
	bare
	inQuotes
	closed // just after a quote inside quotes
	after  // in the spaces after the closing quote
)

// Next returns the next record, or io.EOF after the last.
func (s *Scanner) Next() (Record, error) {
	s.text, s.ends = s.text[:0], s.ends[:0]
	s.record = Record{Line: s.line, Cells: s.record.Cells[:0], Quoted: s.record.Quoted[:0]}
	at, start := before, 0
	for {
		c, err := s.in.ReadByte()
		switch {
		case err != nil:
			return s.atEnd(err, at)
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
				_, _ = s.in.Discard(1)
			}
			s.line++
			return s.finish(at), nil
		case c == s.separator:
			if c == ' ' && at == before {
				continue
			}
			if len(s.ends)+1 >= MaxColumns || len(s.text) > maxRecordBytes {
				return Record{}, s.errorf("the row is over the limit of %d columns or %d MiB", MaxColumns, maxRecordBytes>>20)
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
			return Record{}, s.errorf("text follows a closing quote; write a quote inside a quoted cell as two quotes")
		default:
			at = bare
		}
		s.text = append(s.text, c)
		if len(s.text)-start > MaxCellBytes {
			return Record{}, s.errorf("the cell is over the limit of %d bytes; is a quote left open?", MaxCellBytes)
		}
	}
}

func (s *Scanner) atEnd(err error, at state) (Record, error) {
	switch {
	case !errors.Is(err, io.EOF):
		return Record{}, err
	case at == inQuotes:
		return Record{}, s.errorf("a quote is never closed")
	case at == before && len(s.ends) == 0 && len(s.text) == 0:
		return Record{}, io.EOF
	}
	return s.finish(at), nil
}

func (s *Scanner) follows(c byte) bool {
	next, _ := s.in.Peek(1)
	return len(next) == 1 && next[0] == c
}

func (s *Scanner) endCell(at state) {
	s.ends = append(s.ends, len(s.text))
	s.record.Quoted = append(s.record.Quoted, at == closed || at == after)
}

func (s *Scanner) finish(at state) Record {
	if s.separator != ' ' || at != before || len(s.ends) == 0 {
		s.endCell(at)
	}
	text, start := string(s.text), 0
	for _, end := range s.ends {
		s.record.Cells = append(s.record.Cells, text[start:end])
		start = end
	}
	return s.record
}

func (s *Scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d, column %d: %s", s.record.Line, len(s.ends)+1, fmt.Sprintf(format, args...))
}
