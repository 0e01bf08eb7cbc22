package riskkit_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/frame"
)

func TestDataIndexListsEveryExport(t *testing.T) {
	index := string(must(os.ReadFile("../data/README.md")))
	tables := must(filepath.Glob("../data/results/*.csv"))
	if listed := strings.Count(index, "](../notebooks/"); listed != len(tables) || listed == 0 {
		t.Errorf("the index lists %d tables of %d", listed, len(tables))
	}
	for _, path := range tables {
		header, _, _ := strings.Cut(string(must(os.ReadFile(path))), "\n")
		columns := "`" + strings.ReplaceAll(header, ",", ", ") + "`"
		if strings.HasPrefix(header, "bank,owed,") {
			columns = "`clear`"
		}
		if name := strings.TrimSuffix(filepath.Base(path), ".csv"); !regexp.MustCompile("`" + name + "`.*" + columns).MatchString(index) {
			t.Errorf("the index lacks %s with %s", name, columns)
		}
	}
}

// Programs read these files, so a later release may add columns and take none away.
func TestReleasedTablesKeepTheirColumns(t *testing.T) {
	for line := range strings.FieldsSeq(string(must(os.ReadFile("testdata/released-tables.txt")))) {
		name, columns, _ := strings.Cut(line, ",")
		table, err := frame.LoadCSV("../data/results/" + name)
		if err == nil {
			err = table.Select(strings.Split(columns, ",")...).Err()
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`(?:\]\(|\]: )([\w./-]+)(?:#[\w-]+)?[)\n]`)
	for _, pattern := range []string{"../README.md", "../docs/*.md", "../data/*.md", "../notebooks/*.ipynb"} {
		for _, path := range must(filepath.Glob(pattern)) {
			content := must(os.ReadFile(path))
			if len(content) > 1_500_000 {
				t.Errorf("%s has %d bytes, too many for git hosts to show", path, len(content))
			}
			for _, match := range link.FindAllSubmatch(content, -1) {
				if strings.HasSuffix(string(match[1]), "book/playground.html") { // make builds it
					continue
				}
				if _, err := os.Stat(filepath.Join(filepath.Dir(path), string(match[1]))); err != nil {
					t.Errorf("%s: %v", path, err)
				}
			}
		}
	}
}
