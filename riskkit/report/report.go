// Package report makes one web page of a stress test: the findings in plain
// sentences, and then the evidence. The page has no scripts and loads nothing,
// so it opens offline and prints as it looks.
package report

import (
	_ "embed" // for the page's template
	"errors"
	"html/template"
	"io"
	"runtime/debug"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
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

// String returns the findings as plain text.
func (r *Report) String() string {
	p, err := r.page()
	if err != nil {
		return "error: " + err.Error()
	}
	var lines []string
	for _, f := range p.Findings {
		lines = append(lines, f.Topic+" "+f.Text.String())
	}
	return strings.Join(lines, "\n")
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
	Subject  string
	Findings []finding
	Notes    []string
	Sections []section
}

type section struct {
	Heading string
	Text    []prose
	Picture *picture
	Tables  []table
}

func (r *Report) page() (*page, error) {
	if r == nil || r.assessment == nil {
		return nil, errors.New("the report has no assessment: make one with riskkit.Assess")
	}
	a := r.assessment
	for _, f := range []*frame.Frame{a.Stress, a.Cascade, a.Models, a.Reading} {
		if f.Len() == 0 {
			return nil, errors.New("the assessment lacks a table: make it with riskkit.Assess")
		}
	}
	s := newStudy(a)
	p := &page{Report: r, Styles: template.CSS(styles), Subject: s.subject(), Findings: s.findings(), Notes: a.Notes, Sections: s.sections()}
	return p, s.err
}

func (r *Report) render(w io.Writer, part string) error {
	p, err := r.page()
	if err != nil {
		return err
	}
	t, err := template.New("").Parse(layout)
	if err != nil {
		return err
	}
	return t.ExecuteTemplate(w, part, p)
}
