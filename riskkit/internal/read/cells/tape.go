package cells

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// A tape records a stream as it is read, so that it can be read again: advice is tried on a second reading.
type tape struct {
	io.Reader // the bytes of a held source, for a caller that reads them directly

	source io.Reader // nil if the source is held whole, in one block
	blocks [][]byte
	room   int   // the bytes that may still be recorded; once it is below 0, nothing is kept
	err    error // the error that ended the source
}

// ErrSpent means that a reader was too long to be kept for a second reading.
var ErrSpent = errors.New("the input is too long to be read twice")

// A playback is one reading of a tape. When it reaches the end of what was recorded, it records more.
type playback struct {
	*tape
	next int    // the block to play next
	rest []byte // of the block that is being played
}

func (p *playback) Read(to []byte) (int, error) {
	switch {
	case len(p.rest) > 0:
	case p.next < len(p.blocks):
		p.rest, p.next = p.blocks[p.next], p.next+1
	case p.err != nil:
		return 0, p.err
	default:
		var n int
		n, p.err = p.source.Read(to)
		if p.room -= n; p.room < 0 {
			p.blocks = nil
		} else {
			p.blocks, p.next = append(p.blocks, slices.Clone(to[:n])), p.next+1
		}
		return n, p.err
	}
	n := copy(to, p.rest)
	p.rest = p.rest[n:]
	return n, nil
}

// Repeatable returns a source that can be read several times, unless it is a very long stream. A file can simply be
// opened again, but a stream must be recorded. The caller calls done when it has finished with the source.
func (s Source) Repeatable() (_ Source, done func()) {
	const room = 64 << 20
	done = func() {}
	if _, taped := s.Reader.(*tape); taped || s.Frame != nil {
		return s, done
	}
	info, err := os.Stat(s.Path)
	if s.Reader == nil && err == nil && !info.Mode().IsRegular() { // such as a named pipe
		if file, err := openFile(s.Path); err == nil {
			s.Reader, done = file, func() { _ = file.Close() }
		}
	}
	if s.Reader != nil {
		s.Reader = &tape{source: &limitedReader{s.Reader, maxFileBytes}, room: room}
	}
	return s, done
}

// Hold reads a source into memory. The reader that it returns can be the Reader
// of any number of sources, at once. It is nil for a dataframe.
func Hold(s Source) (io.Reader, error) {
	if _, ok := s.Reader.(*tape); ok || s.Frame != nil {
		return s.Reader, nil
	}
	var all io.Reader
	err := s.stream(func(r io.Reader) error {
		data, err := memory.ReadAll(r)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name(), err)
		}
		all = &tape{Reader: bytes.NewReader(data), blocks: [][]byte{data}, err: io.EOF}
		return nil
	})
	return all, err
}

// stream gives use the source's bytes. For as long as use runs, it shows the progress and watches the memory.
func (s *Source) stream(use func(io.Reader) error) error {
	r, size := s.Reader, 0 // the size of a stream is not known
	switch t, taped := r.(*tape); {
	case taped && t.room < 0:
		return ErrSpent
	case taped:
		r = &playback{tape: t}
		if t.source == nil {
			size = len(t.blocks[0])
		}
	case r == nil:
		file, err := openFile(s.Path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil {
			size = int(info.Size())
		}
		r = file
	}
	task := progress.Begin("reading " + filepath.Base(s.name()))
	defer task.End()
	s.growth = memory.NewGrowth("reading the rest of it")
	err := use(s.growth.Reader(task.Reader(&limitedReader{r, maxFileBytes}, size)))
	if short := s.growth.Err(); short != nil {
		return fmt.Errorf("%s: %w", s.name(), short)
	}
	return err
}
