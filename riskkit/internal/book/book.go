// Package book turns executed notebooks into a static site that works when it is opened from disk.
//
// Each notebook becomes a page, and so does each Markdown file that a page links to. A page holds its own styles,
// pictures and tables. Whatever came from a notebook is sanitised, so none of it can run as a script.
package book

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
)

// The book's own pages.
const contentsFile, playgroundFile = "index.html", "playground.html"

// Options say what goes into a book, and where.
type Options struct {
	Notebooks []string
	Out       string // a folder
	Title     string
	Scripts   string // a node_modules folder to copy Vega and KaTeX from, or empty to load them from the web
	Source    string // riskkit's source, from which the playground is compiled, or empty for no playground
}

type book struct {
	Options
	chapters []*page
	pages    []*page           // the chapters, and then the Markdown files that links lead to
	files    map[string][]byte // by their paths in the book
	notes    []string
}

// Write makes the book, and returns notes on what it left out. It writes nothing until every page has been made.
func Write(ctx context.Context, o Options) (notes []string, err error) {
	b := &book{Options: o, files: map[string][]byte{}}
	for _, path := range o.Notebooks {
		if err := b.addChapter(path); err != nil {
			return nil, err
		}
	}
	for i := 0; i < len(b.pages); i++ { // a link may add a page
		b.resolveLinks(b.pages[i])
	}
	if err := b.render(ctx); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(b.files)) {
		err := atomicfile.Write(filepath.Join(o.Out, filepath.FromSlash(name)), func(w io.Writer) error {
			_, err := io.Copy(w, bytes.NewReader(b.files[name]))
			return err
		})
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	return b.notes, nil
}

func (b *book) addChapter(path string) error {
	p, err := readNotebook(path)
	if err != nil {
		return err
	}
	if b.pageFrom(p.source) != nil { // it was named twice
		return nil
	}
	if b.has(p.File) {
		return fmt.Errorf("%s would become %s, which is another page of the book: rename the notebook", path, p.File)
	}
	if p.unrun > 0 {
		b.note("%s: %d of its cells have not been run, so they have no output. Use \"riskkit run\" first.", path, p.unrun)
	}
	b.chapters, b.pages = append(b.chapters, p), append(b.pages, p)
	return nil
}

// has ignores case, as some file systems do.
func (b *book) has(file string) bool {
	same := func(other string) bool { return strings.EqualFold(file, other) }
	return same(contentsFile) || same(playgroundFile) || slices.ContainsFunc(b.pages, func(p *page) bool { return same(p.File) })
}

func (b *book) pageFrom(source string) *page {
	if i := slices.IndexFunc(b.pages, func(p *page) bool { return p.source == source }); i >= 0 {
		return b.pages[i]
	}
	return nil
}

func (b *book) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(b.notes, text) {
		b.notes = append(b.notes, text)
	}
}
