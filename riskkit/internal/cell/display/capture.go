package display

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// Capture plays the kernel's part. It makes a pipe at path, calls run, and
// returns the outputs that a notebook would show afterwards.
func Capture(path string, run func() error) ([]Message, error) {
	if err := MakePipe(path); err != nil {
		return nil, err
	}
	defer func() { _ = os.Remove(path) }()
	// While this end is open, the reader neither blocks on opening nor sees the end.
	holder, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	reader, err := os.Open(path)
	if err != nil {
		return nil, errors.Join(err, holder.Close())
	}
	defer func() { _ = reader.Close() }()
	var messages []Message
	done := make(chan error, 1)
	go func() {
		var err error
		messages, err = receive(reader)
		_, _ = io.Copy(io.Discard, reader) // never leave the cell blocked
		done <- err
	}()
	err = errors.Join(run(), holder.Close())
	if unreadable := <-done; err == nil {
		err = unreadable
	}
	return messages, err
}

func receive(r io.Reader) (messages []Message, err error) {
	register()
	decoder := gob.NewDecoder(r)
	for {
		var m Message
		if err := decoder.Decode(&m); errors.Is(err, io.EOF) {
			return slices.DeleteFunc(messages, erased), nil
		} else if err != nil {
			return messages, fmt.Errorf("the cell's rich output is unreadable: %w", err)
		}
		if i := slices.IndexFunc(messages, func(old Message) bool { return m.DisplayID != "" && old.DisplayID == m.DisplayID }); i >= 0 {
			messages[i] = m
		} else {
			messages = append(messages, m)
		}
	}
}

// erased reports whether an output was replaced with nothing, as a line of progress is once the work is done.
func erased(m Message) bool { return m.DisplayID != "" && len(m.Data) == 1 && m.Data[Text] == "" }
