// Package report makes one web page of a stress test: its assumptions and its findings
// in plain sentences, and then the evidence. The page has no scripts and loads nothing,
// so it opens offline and prints as it looks.
package report

import (
	_ "embed" // for the page's template
	"errors"
	"html/template"
	"io"
	"runtime/debug"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A Report is an assessment, ready to be written or shown in a notebook with show.Page.
type Report struct {
	Title   string // the page's heading
	Command string // that would make the report again, if there is one
	Version string // of riskkit

	assessment *riskkit.Assessment
}

// New returns the report of what [riskkit.Assess] found.
func New(a *riskkit.Assessment) *Report {
	return &Report{Title: "Contagion stress test", Version: libraryVersion(), assessment: a}
}

// libraryVersion is known only where the module was downloaded, not replaced by a folder.
func libraryVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, dep := range info.Deps {
			if dep.Path == "example.com/systemicrisk" && dep.Replace == nil && dep.Version != "(devel)" {
				return dep.Version
			}
		}
	}
	return ""
}

// Save writes the page to a file, whole or not at all.
func (r *Report) Save(path string) error { return atomicfile.Write(path, r.Write) }

// Write writes the page as an HTML document.
func (r *Report) Write(w io.Writer) error { return r.render(w, "document") }

// HTML returns the page as one element, whose styles affect nothing round it.
func (r *Report) HTML() (string, error) {
	var out strings.Builder
	err := r.render(&out, "element")
	return out.String(), err
}

// String returns the findings as plain text, one to a line, after any warnings.
func (r *Report) String() string {
	p, err := r.page()
	if err != nil {
		return "error: " + err.Error()
	}
	return strings.Join(each(slices.Concat(p.Warnings, p.Findings), func(s statement) string {
		return s.Topic + " " + s.Text.and("{}", s.Tested).String()
	}), "\n")
}

// Tables returns the page as tables with names, such as a workbook holds. The first
// has its assumptions and findings, and the rest have every row of its evidence.
func (r *Report) Tables() (names []string, tables []*frame.Frame, err error) {
	p, err := r.page()
	if err != nil {
		return nil, nil, err
	}
	rows := [][]any{{"title", "", r.Title}}
	add := func(part string, statements ...statement) {
		for _, s := range statements {
			rows = append(rows, []any{part, strings.TrimSuffix(s.Topic, "."), s.Text.and("{}", s.Tested).String()})
		}
	}
	add("assumption", p.Terms...)
	add("warning", p.Warnings...)
	add("finding", p.Findings...)
	add("note", each(p.Notes, func(n string) statement { return statement{Text: say("{}", n)} })...)
	add("source", statement{Topic: "riskkit " + r.Version, Text: say("{}", r.Command)})
	names, tables = []string{"findings"}, []*frame.Frame{frame.FromRows([]string{"part", "topic", "text"}, rows)}
	for _, s := range p.Sections {
		for _, t := range s.Tables {
			if !slices.Contains(names, t.name) {
				names, tables = append(names, t.name), append(tables, t.whole)
			}
		}
	}
	return names, tables, nil
}

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styles string
)

// A page is all that the template prints.
type page struct {
	*Report
	Styles   template.CSS
	Terms    []statement // the assumptions
	Warnings []statement // what could change a finding, with its remedy
	Findings []statement
	Sections []section // the evidence
	Notes    []string  // all that are no warnings
	Embedded bool      // in a notebook
}

// A statement is one paragraph of the first sheet.
type statement struct {
	Topic  string
	Text   prose
	Tested prose // what became of a finding under other assumptions
}

type section struct {
	Heading string
	Text    []prose
	Picture *picture
	Tables  []table
}

func (r *Report) page() (*page, error) {
	defer progress.Begin("writing the report").End()
	if r == nil || r.assessment == nil {
		return nil, errors.New("the report has no assessment: make one with riskkit.Assess")
	}
	a := r.assessment
	for _, f := range []*frame.Frame{a.Tests, a.Shocks, a.Stress, a.Cascade, a.Reading} {
		if f.Len() == 0 {
			return nil, errors.New("the assessment lacks a table: make it with riskkit.Assess")
		}
	}
	const shockBytes, bankBytes = 300, 5000 // for a bank in each test, and for its rows in the tables and their files
	need := shockBytes*float64(a.Shocks.Len()) + bankBytes*float64(a.Stress.Len())
	if err := (memory.Need{What: "a report on " + words.Count(a.Stress.Len(), "bank"), Shared: need}).Check(); err != nil {
		return nil, err
	}
	s := newStudy(a, pick(r.Command == "", note.Go, note.Flags))
	f := s.findings()
	p := &page{
		Report: r, Styles: template.CSS(styles), Terms: s.terms(), Warnings: s.warnings(f), Findings: s.word(f),
		Sections: s.sections(f), Notes: s.footnotes(),
	}
	return p, s.err
}

// Crowded reports whether the findings need smaller print to fit on one sheet.
func (p *page) Crowded() bool {
	const room, lineEnd = 4600, 70 // letters on a sheet, and those that the end of a paragraph wastes
	letters := 0
	for _, s := range slices.Concat(p.Terms, p.Warnings, p.Findings) {
		letters += len(s.Topic) + len(s.Text.String()) + len(s.Tested.String()) + lineEnd
	}
	return letters > room
}

func (r *Report) render(w io.Writer, part string) error {
	p, err := r.page()
	if err != nil {
		return err
	}
	p.Embedded = part == "element"
	t, err := template.New("").Parse(layout)
	if err != nil {
		return err
	}
	return t.ExecuteTemplate(w, part, p)
}
