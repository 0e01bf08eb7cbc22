package book

import (
	"errors"
	"fmt"
	"mime"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// largestCopy is the size of the largest linked file that the book takes in. It keeps raw data sets out.
const largestCopy = 20 << 20

// resolveLinks points each link and picture of a page at something in the book. One that it cannot place becomes plain
// text.
func (b *book) resolveLinks(p *page) {
	for _, n := range p.links {
		key := "href"
		if n.DataAtom == atom.Img {
			key = "src"
		}
		written := attribute(n, key)
		target, err := url.Parse(written)
		if err != nil || written == "" || target.Host != "" || target.Scheme != "" && target.Scheme != "attachment" {
			continue
		}
		resolved, err := b.resolve(p, target, key == "src")
		if setAttribute(n, key, resolved); err == nil {
			continue
		}
		if slices.Contains(b.chapters, p) { // a linked document may well lead to notebooks that are not in the book
			b.note("%s: the link to %s is left out, because %v.", p.given, written, err)
		}
		if n.DataAtom == atom.Img {
			n.AppendChild(&html.Node{Type: html.TextNode, Data: attribute(n, "alt")})
		}
		n.DataAtom, n.Data, n.Attr = atom.Span, "span", nil
	}
}

// resolve returns the address in the book of what a link leads to. It takes the file into the book if that is not yet
// there.
func (b *book) resolve(from *page, target *url.URL, isPicture bool) (string, error) {
	if path.Base(target.Path) == playgroundFile {
		if b.Source == "" {
			return "", errors.New("the book has no playground")
		}
		return (&url.URL{Path: playgroundFile, Fragment: target.Fragment}).String(), nil
	}
	to := from
	if target.Path != "" || isPicture {
		source, err := realPath(filepath.Join(filepath.Dir(from.source), filepath.FromSlash(target.Path)))
		if err != nil || target.Path == "" {
			return "", errors.New("there is no such file")
		}
		if to = b.pageFrom(source); to == nil {
			name, err := nameInProject(from.source, source)
			if err != nil {
				return "", err
			}
			if filepath.Ext(source) != ".md" {
				return b.copyIn(source, name, isPicture)
			}
			if to, err = b.addDocument(source, name); err != nil {
				return "", err
			}
		}
	}
	id, found := to.anchors[slug(target.Fragment)]
	if !found && target.Fragment != "" {
		b.note("%s: the link to %s leads to the top of that page, which has no such heading.", from.given, target)
	}
	return (&url.URL{Path: to.File, Fragment: id}).String(), nil
}

// nameInProject is a file's path from the top of the project that a page belongs to. A book may be published, so it
// takes in nothing from outside that project, and nothing hidden.
func nameInProject(page, file string) (string, error) {
	top := findUp(filepath.Dir(page), func(folder string) bool { return exists(folder, "go.mod") || exists(folder, ".git") })
	if top == "" {
		top = filepath.Dir(page)
	}
	name, err := filepath.Rel(top, file)
	if name = filepath.ToSlash(name); err != nil || strings.Contains("/"+name, "/.") {
		return "", fmt.Errorf("it is hidden, or lies outside %s", top)
	}
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() || info.Size() > largestCopy {
		return "", fmt.Errorf("it is not a file of at most %d MB", largestCopy>>20)
	}
	return name, nil
}

// findUp returns the nearest folder, from a given one upwards, that passes a test, or "" if none does.
func findUp(folder string, wanted func(folder string) bool) string {
	for !wanted(folder) {
		if folder == filepath.Dir(folder) {
			return ""
		}
		folder = filepath.Dir(folder)
	}
	return folder
}

func exists(parts ...string) bool {
	_, err := os.Stat(filepath.Join(parts...))
	return err == nil
}

// addDocument makes a page of a Markdown file, under a name that no other page has.
func (b *book) addDocument(source, name string) (*page, error) {
	p, err := readMarkdown(source)
	if err != nil {
		return nil, err
	}
	stem := strings.ReplaceAll(strings.TrimSuffix(name, ".md"), "/", "-")
	for p.given, p.File = name, stem+".html"; b.has(p.File); p.File = stem + ".html" {
		stem += "-md"
	}
	b.pages = append(b.pages, p)
	return p, nil
}

// copyIn puts a picture into its page, and any other file into the book's folder files.
func (b *book) copyIn(source, name string, isPicture bool) (string, error) {
	// A notebook beside the chapters has been left out on purpose. One elsewhere, such as a template, is a file to take away.
	beside := func(chapter *page) bool { return filepath.Dir(chapter.source) == filepath.Dir(source) }
	if filepath.Ext(source) == ".ipynb" && slices.ContainsFunc(b.chapters, beside) {
		return "", errors.New("that notebook is not in the book")
	}
	content, err := os.ReadFile(source)
	if err != nil {
		return "", err
	}
	if isPicture {
		return string(dataURL(mime.TypeByExtension(filepath.Ext(source)), content)), nil
	}
	if name = path.Join("files", name); path.Ext(name) == ".go" {
		name += ".txt" // or the go command would take the copy for a package, when the book lies in a module
	}
	for b.files[name] != nil && !slices.Equal(b.files[name], content) { // another project has a file of this name
		name = path.Join("files", name)
	}
	b.files[name] = content
	return address(name), nil
}
