package book

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"slices"
	"strings"
)

//go:embed web
var web embed.FS

// joined returns the text of some files of the folder web, in order.
func joined(patterns ...string) string {
	var text strings.Builder
	for _, pattern := range patterns {
		paths, _ := fs.Glob(web, "web/"+pattern)
		for _, path := range paths {
			content, _ := web.ReadFile(path)
			text.Write(content)
		}
	}
	return text.String()
}

// A view is what a template is given.
type view struct {
	*book
	Chapters, Documents  []*page
	Libraries            []library
	Page, Previous, Next *page
	Engine               *engine
	Styles               template.CSS
	Script               template.JS
}

// Policy lets a page run its own script and the libraries, and nothing else. It is a second guard, after sanitising.
// Vega needs eval for its expressions, and the playground for WebAssembly.
func (v view) Policy() string {
	from := libraryHost
	if v.Scripts != "" {
		from = "'self' file:"
	}
	return fmt.Sprintf("default-src 'none'; script-src '%s' 'unsafe-eval' %[2]s; style-src 'unsafe-inline' %[2]s; font-src %[2]s; "+
		"img-src data: blob: https:; worker-src blob:; base-uri 'none'", integrity([]byte(v.Script)), from)
}

func (b *book) render(ctx context.Context) error {
	templates, err := template.New("").Funcs(template.FuncMap{"inner": inner}).ParseFS(web, "web/*.html", "web/playground/*.html")
	if err != nil {
		return err
	}
	placed, err := b.placeLibraries()
	if err != nil {
		return err
	}
	write := func(file, name string, v view) error {
		var out bytes.Buffer
		err := templates.ExecuteTemplate(&out, name, v)
		b.files[file] = out.Bytes()
		return err
	}
	common := view{
		book: b, Chapters: b.chapters, Documents: b.pages[len(b.chapters):],
		Styles: template.CSS(joined("book.css")), Script: template.JS(joined("book.js")),
	}
	for i, p := range b.pages {
		v := common
		if v.Page, v.Libraries = p, p.needs(placed); i > 0 && i < len(b.chapters) {
			v.Previous = b.chapters[i-1]
		}
		if i+1 < len(b.chapters) {
			v.Next = b.chapters[i+1]
		}
		if err := write(p.File, "page", v); err != nil {
			return fmt.Errorf("%s: %w", p.given, err)
		}
	}
	if err := write(contentsFile, "contents", common); err != nil || b.Source == "" {
		return err
	}
	e, err := compileEngine(ctx, b.Source)
	if err != nil {
		return err
	}
	common.Engine = &e
	common.Styles += template.CSS(joined("playground/*.css"))
	common.Script += template.JS(joined("playground/*.js"))
	return write(playgroundFile, "playground", common)
}

// needs leaves out Vega, which is large, from a page without an explorer.
func (p *page) needs(all []library) []library {
	explores := slices.ContainsFunc(p.Cells, func(c cell) bool {
		return slices.ContainsFunc(c.Outputs, func(o output) bool { return o.Explorer != nil })
	})
	return slices.DeleteFunc(slices.Clone(all), func(l library) bool { return !explores && strings.HasPrefix(l.release, "vega") })
}
