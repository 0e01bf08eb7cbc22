// Package atomicfile replaces files whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// pending holds the temporary files of the writes in progress.
var pending sync.Map

// Write calls fill and puts what it wrote at path, creating missing folders.
// If anything fails, the file that was at path is left as it was. An existing
// file keeps its permissions, and a symbolic link keeps pointing at it.
// Devices and pipes cannot be replaced, so they are written directly.
func Write(path string, fill func(io.Writer) error) error {
	defer progress.Begin("writing " + filepath.Base(path)).End()
	if err := write(path, fill); err != nil {
		// The name of the temporary file would only confuse.
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Abandon removes the temporary files of unfinished writes. A program calls
// it just before it exits on a signal.
func Abandon() {
	for name := range pending.Range {
		_ = os.Remove(name.(string))
	}
}

func write(path string, fill func(io.Writer) error) error {
	if path == "" {
		return errors.New("the file name is empty")
	}
	old, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && old.IsDir():
		return errors.New("it is a folder")
	case exists && !old.Mode().IsRegular():
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(buffered(device, fill), device.Close())
	case exists:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".riskkit-%016x.tmp", rand.Uint64()))
	pending.Store(name, true)
	defer pending.Delete(name)
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(name) }()
	if exists {
		err = file.Chmod(old.Mode().Perm())
	}
	if err == nil {
		err = buffered(file, fill)
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	return os.Rename(name, path)
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	out := bufio.NewWriterSize(w, 1<<16)
	if err := fill(out); err != nil {
		return err
	}
	return out.Flush()
}
