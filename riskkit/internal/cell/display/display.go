// Package display speaks the pipe through which a GoNB cell sends rich output.
package display

import (
	"encoding/gob"
	"fmt"
	"os"
	"time"
)

// PipeVariable names the environment variable that holds the path of the pipe.
const PipeVariable = "GONB_PIPE"

// MIME is a media type. Having a named type of our own keeps our gob type
// definitions apart from those of GoNB's gonbui, which may share the stream.
type MIME string

// The media types that riskkit sends.
const (
	Text     MIME = "text/plain"
	HTML     MIME = "text/html"
	Markdown MIME = "text/markdown"
	CSV      MIME = "text/csv"
	PNG      MIME = "image/png"
	VegaLite MIME = "application/vnd.vegalite.v5+json"
)

// A Message is one output in several forms: a string for text, bytes for PNG,
// and the result of [JSON] for VegaLite. It replaces any earlier one with the same
// DisplayID. It must not gain a Metadata field, whose type would clash with gonbui's.
type Message struct {
	Data      map[MIME]any
	DisplayID string
}

// A Pipe is the cell's end of the pipe. A cell leaves it open until it exits.
type Pipe struct {
	file    *os.File
	encoder *gob.Encoder
}

// Open opens the pipe for reading too, so that what is unread can be measured.
func Open(path string) (*Pipe, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the notebook: %w", err)
	}
	return &Pipe{file, gob.NewEncoder(file)}, nil
}

// Send returns once the kernel has read the message. The kernel closes the pipe
// as soon as the cell exits, and drops whatever it has not read by then.
func (p *Pipe) Send(m Message) error {
	const patience, pause = 30 * time.Second, 2 * time.Millisecond
	deadline := time.Now().Add(patience)
	_ = p.file.SetWriteDeadline(deadline) // not every system has deadlines on a FIFO
	if err := p.encoder.Encode(m); err != nil {
		return fmt.Errorf("cannot send output to the notebook: %w", err)
	}
	for p.unread() > 0 {
		if time.Now().After(deadline) {
			return fmt.Errorf("the notebook has not taken its output after %v", patience)
		}
		time.Sleep(pause / 4)
	}
	time.Sleep(pause) // for the kernel to publish what it has read
	return nil
}

// unread returns the number of bytes that the kernel has yet to read, or 0 if that is unknown.
func (p *Pipe) unread() (n int) {
	if conn, err := p.file.SyscallConn(); err == nil {
		_ = conn.Control(func(descriptor uintptr) { n = unreadBytes(descriptor) })
	}
	return n
}

// Close closes the cell's end.
func (p *Pipe) Close() error { return p.file.Close() }
