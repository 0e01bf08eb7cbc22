package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func put(text string, then func() error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, then())
	}
}

func TestOldFileSurvivesUntilTheEnd(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link)); err != nil {
		t.Fatal(err)
	}
	check := func(want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		info, _ := os.Stat(path)
		if entries, _ := os.ReadDir(folder); string(got) != want || len(entries) != 2 || info.Mode().Perm() != 0o600 {
			t.Errorf("the file has %.10q and mode %v, among %v", got, info.Mode(), entries)
		}
	}
	long, full := strings.Repeat("x", 1<<20), errors.New("disk full")
	if err := Write(path, put(long, func() error { return full })); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	check("old")
	if err := Write(path, put(long, func() error { Abandon(); return nil })); err == nil {
		t.Error("an abandoned write succeeded")
	}
	check("old")
	if err := Write(link, put("new", func() error { return nil })); err != nil {
		t.Error(err)
	}
	check("new")
}
