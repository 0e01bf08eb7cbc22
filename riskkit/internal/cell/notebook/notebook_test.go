//go:build unix

package notebook

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// save writes a notebook whose first two cells are a title and the set-up.
func save(t *testing.T, sources ...string) string {
	t.Helper()
	root, _ := filepath.Abs("../../../..")
	setup := fmt.Sprintf("!*go work init . %q\n%%noautoget\nimport \"example.com/systemicrisk/riskkit/show\"", root)
	cells := []object{{"cell_type": "markdown", "source": []string{"# <Title>"}, "metadata": object{"mine": 1.50}}}
	for _, text := range append([]string{setup}, sources...) {
		cells = append(cells, object{"cell_type": "code", "source": text, "metadata": object{}, "outputs": []any{}, "execution_count": nil})
	}
	data, _ := json.Marshal(object{"nbformat": 4, "nbformat_minor": 4, "metadata": object{}, "cells": cells})
	path := filepath.Join(t.TempDir(), "test.ipynb")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func run(t *testing.T, path string) ([]byte, error) {
	t.Helper()
	err := Run(t.Context(), path, func(int, time.Duration) {})
	data, _ := os.ReadFile(path)
	return data, err
}

func TestCellRules(t *testing.T) {
	if t.Parallel(); testing.Short() {
		t.Skip("it links the whole library")
	}
	path := save(t,
		"const (\n\ta = iota\n\tb\n)\nvar n, m = 1, 2\ntype T int\nfunc (T) f() string { return \"old\" }\nfunc init_x() { m++ }\n%%\nn = 100\nfmt.Print(a, b, n, m, T(0).f())",
		"const a = \"new\"\nvar m = 7\nfunc (*T) f() string { return strings.ToUpper(a) }\n%%\nfmt.Print(b, n, m, new(T).f())",
		"%%\ndata, _ := os.ReadFile(\"made\")\nfmt.Print(string(data))\n!printf here > made",
		"var unrun = 1",
		"%%\nbar := show.Progress(\"bar\")\nbar(0, 2)\nshow.Markdown(\"*%s*\", \"<b>\")\nbar(2, 2)\nfor i := range 100 { show.Markdown(\"%d%s\", i, strings.Repeat(\"x\", 2000)) }",
	)
	first, err := run(t, path)
	if err != nil {
		t.Fatal(err)
	}
	var got struct {
		Cells []struct {
			Outputs []struct {
				Text []string
				Data map[string][]string
			}
		}
	}
	if err := json.Unmarshal(first, &got); err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[int]string{2: "0 1 100 3old", 3: "1 1 8NEW", 4: "here"} {
		if text := got.Cells[cell].Outputs[0].Text[0]; text != want {
			t.Errorf("cell %d printed %q, want %q", cell+1, text, want)
		}
	}
	rich := got.Cells[6].Outputs
	if len(got.Cells[5].Outputs) != 0 || len(rich) != 102 || rich[0].Data["text/plain"][0] != "bar: 2 of 2" || rich[1].Data["text/markdown"][0] != "*&lt;b&gt;*" {
		t.Errorf("%d outputs, starting with %v", len(rich), rich[:2])
	}
	if second, _ := run(t, path); !bytes.Equal(first, second) || !bytes.Contains(first, []byte(`"mine": 1.5`)) {
		t.Error("a second run changed the notebook, or the first lost its metadata")
	}
}

// The expected text is what GoNB v0.11.4 prints for these cells.
func TestAgreesWithGoNB(t *testing.T) {
	t.Parallel()
	cells := []struct{ source, want string }{
		{"package main\nvar count int\nfunc next() int { count++; return count }\nvar zed = next()\nvar yew, abe int = next(), next()\n" +
			"func init_z() { fmt.Print(\"z\") }\nfunc init_b() { fmt.Print(\"b\") }\n//gonb:%%\nfmt.Print(abe, yew, zed)", "bz1 2 3"},
		{"var box = next()\nfunc init_a() { fmt.Print(\"a\") }\nfunc init() { fmt.Print(\"i\") }\nvar word = flag.String(\"word\", \"\", \"\")\n" +
			"%% -word \"x y\"\nfmt.Print(box, zed, *word)", "iabz2 4x y"},
		{"//gonb:!printf %s- \\\n//gonb:one two\n%env WHO=me\nfunc who() { fmt.Print(os.Getenv(\"WHO\"), *word) }\n%exec who", "one-two-Set: WHO=\"me\"\niabzme"},
	}
	var sources []string
	for _, c := range cells {
		sources = append(sources, c.source)
	}
	data, err := run(t, save(t, sources...))
	var got struct {
		Cells []struct{ Outputs []struct{ Text []string } }
	}
	if err = cmp.Or(err, json.Unmarshal(data, &got)); err != nil {
		t.Fatal(err)
	}
	for i, c := range cells {
		if text := strings.Join(got.Cells[i+2].Outputs[0].Text, ""); text != c.want {
			t.Errorf("%q printed %q, want %q", c.source, text, c.want)
		}
	}
}

func TestFailingCells(t *testing.T) {
	t.Parallel()
	for source, want := range map[string]string{
		"%%\n\n\nfmt.Println(nothing)":                  "cell 4, line 4: it does not compile",
		"%%\nx := (\n}":                                 "cell 4, line 3",
		"%%\n_ = 1; _ = 2\nboom()":                      "cell 4, line 3: panic: boom",
		"%%\n\nshow.Check(errors.New(\"plain words\"))": "cell 4, line 3: plain words",
		"%%\nshow.Agree(\"sum\", 1, 2, 0.5)":            "cell 4, line 2: sum: 1 and 2 differ",
		"\n%%\nos.Exit(3)":                              "cell 4, line 2: exit status 3",
		"\n!echo no >&2; false":                         "cell 4, line 2: no",
		"%cd a":                                         "cell 4, line 1: riskkit run does not support the special command %cd",
		"%%\n//gonb:%%":                                 "cell 4, line 2: func main already starts on line 1",
		"%%bash\nls":                                    "special command %%bash",
		"import \"no/such\"\n%%\nsuch.F()":              "cell 4, line 1: it does not compile",
	} {
		t.Run(want, func(t *testing.T) {
			if t.Parallel(); testing.Short() && strings.Contains(source, "%%\n") {
				t.Skip("it builds a program")
			}
			path := save(t, "func boom() { panic(\"boom\") }", source)
			before, _ := os.ReadFile(path)
			after, err := run(t, path)
			if err == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) {
				t.Errorf("got %v; the notebook is untouched: %v", err, bytes.Equal(before, after))
			}
		})
	}
}

func FuzzDocument(f *testing.F) {
	f.Add(`{"nbformat":4,"metadata":{"kernelspec":{"language":"go"}},"cells":[{"cell_type":"code","source":["var a, b = 1, 2\n","func (t *T[K]) f() {}"]},{"source":"const (a = iota; c)\nimport x \"fmt\""}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := parseDocument([]byte(text))
		if err != nil {
			return
		}
		var p program
		for i, cell := range doc.cells {
			code, _ := source(cell)
			_, _ = p.add(i+1, code) // it may refuse, but not panic
		}
		var out bytes.Buffer
		if err := doc.write(&out); err != nil {
			t.Fatal(err)
		}
		if again, err := parseDocument(out.Bytes()); err != nil || len(again.cells) != len(doc.cells) {
			t.Fatalf("%s does not read back: %v", out.String(), err)
		}
	})
}
