package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestMistakesAreNamedPlainly(t *testing.T) {
	const totals = "bank,lent,borrowed\nA,10,3\nB,3,11\n"
	for line, want := range map[string]string{
		"scenarios --loans - --by-bank --summary": "--by-bank does not apply with --summary",
		"predict --max-failures 3 --mean":         "--max-failures does not apply with --mean",
		"fire-sale --banks - --rows lend":         "--loans FILE is needed for --rows",
		"report --banks - --where year=2020":      "--loans FILE is needed for --where",
		"merge":                                   "name at least one shard file",
		"run":                                     "name at least one notebook",
		"reconstruct --banks - --out loans.XLS":   "writes no old workbooks, so name the file .xlsx",
		"merge -":                                 "cannot come from standard input",
		"merge usage_test.go":                     "is not a riskkit shard; if those are the right files",
		"reconstruct --banks - --rescale":         "after rescaling",
		"reconstruct --banks - --exclude Q":       "there is no such bank\n", // and "A" is nothing like it
	} {
		if status, _, stderr := call(t.Context(), line, totals); status == 0 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
}

func TestAMisleadingFileNameGetsANote(t *testing.T) {
	for _, c := range []struct{ line, name, format string }{
		{"stress --loans -", "out.TSV", "CSV"},
		{"stress --loans -", "out.graphml", "CSV"},
		{"stress --loans -", "out.csv", ""},
		{"stress --loans -", "out.txt", ""},
		{"convert --loans -", "out.gexf", "CSV"},
		{"convert --loans -", "out.graphml", ""},
		{"convert --loans - --format graphml", "out.csv", "GraphML"},
		{"report --loans -", "out.pdf", "HTML"},
		{"report --loans -", "out.html", ""},
		{"simulate --size 9 --trials 2 --shard 1/2", "out.json", ""},
	} {
		status, _, stderr := call(t.Context(), c.line+" --out "+filepath.Join(t.TempDir(), c.name), tiny)
		if status != 0 || strings.Contains(stderr, "is written as "+c.format) != (c.format != "") {
			t.Errorf("%s --out %s: status %d, %s", c.line, c.name, status, stderr)
		}
	}
}
