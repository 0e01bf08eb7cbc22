//go:build unix

package notebook

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

// rescued runs a notebook that cannot be saved, and reads the copy that the error names.
func rescued(t *testing.T, path string) []Cell {
	t.Helper()
	_, err := run(t, path)
	if err == nil {
		t.Fatal("the run succeeded")
	}
	_, saved, _ := strings.Cut(err.Error(), "a copy of the notebook: ")
	cells, unread := Read(saved)
	if unread != nil {
		t.Fatalf("after %v: %v", err, unread)
	}
	return cells
}

func TestFailedRunKeepsItsOutputsInACopy(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	path := save(t, "!echo first", "!echo second; test -e ready", "!echo third; rm ready")
	ready := strings.TrimSuffix(path, "test.ipynb") + "ready"
	if err := os.WriteFile(ready, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	before, err := run(t, path) // this run succeeds, and makes the next one fail
	if err != nil {
		t.Fatal(err)
	}
	cells := rescued(t, path)
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the notebook lost the outputs of its last good run")
	}
	earlier, failed, later := cells[2].Outputs, cells[3].Outputs, cells[4]
	if len(earlier) != 1 || earlier[0].Text != "first\n" {
		t.Errorf("the earlier cell has %+v", earlier)
	}
	if len(failed) != 2 || failed[0].Text != "second\n" || !strings.Contains(failed[1].Message, "cell 4, line 1") {
		t.Errorf("the failing cell has %+v", failed)
	}
	if later.Count != nil || len(later.Outputs) > 0 {
		t.Errorf("a cell that did not run has %+v", later)
	}
}

func TestNotebookEditedDuringItsRunKeepsBothVersions(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	path := save(t, "!echo result; echo edited >test.ipynb")
	if shown := rescued(t, path)[2].Outputs; len(shown) != 1 || shown[0].Text != "result\n" {
		t.Errorf("the copy has %+v", shown)
	}
	if now, _ := os.ReadFile(path); string(now) != "edited\n" {
		t.Errorf("the edit was replaced by %s", now)
	}
}
