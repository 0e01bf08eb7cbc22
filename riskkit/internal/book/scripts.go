package book

import (
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// A library is one file of an npm package. Its exported fields are for the templates.
type library struct {
	release, file string
	Integrity     string
	Address       string
}

// libraries draw the explorers and the formulas. The versions of Vega are those of JupyterLab's renderer.
var libraries = []library{
	{release: "vega@5.33.1", file: "build/vega.min.js",
		Integrity: "sha384-NMXhl2TbCXxcN7o4ROC56Funm78m4AylL8gMg/7Kn4YU+wrm23K9l7cY8lDRXQ9d"},
	{release: "vega-lite@5.23.0", file: "build/vega-lite.min.js",
		Integrity: "sha384-D9LYH0esGjcxQJsBuxOuXtCDJGXRWW1+KhluzWPqi0rLJmiR/ygPChefaD+rFFDQ"},
	{release: "vega-embed@6.29.0", file: "build/vega-embed.min.js",
		Integrity: "sha384-M+Ax7e/WFJpxSOF09HzI+Sj4wg9ottVd/uxmV2ItGGh02fLH28t2FAOJx3TJBap5"},
	{release: "katex@0.16.47", file: "dist/katex.min.js",
		Integrity: "sha384-CwjPRVHTvLiMBFjEoij+QZViMV5rhTOIp7CJzl24JEqpRDA1sJFHVXXLURktbYYp"},
	{release: "katex@0.16.47", file: "dist/katex.min.css",
		Integrity: "sha384-nH0MfJ44wi1dd7w6jinlyBgljjS8EJAh2JBoRad8a3VDw2K69vfaaqm4WnR+gXtA"},
}

const libraryHost = "https://cdn.jsdelivr.net"

// IsStyle tells a style sheet from a script.
func (l library) IsStyle() bool { return path.Ext(l.file) == ".css" }

// placeLibraries gives each library its address: on the web, or in the book if it can be copied in.
func (b *book) placeLibraries() (placed []library, err error) {
	for _, l := range libraries {
		if l.Address = libraryHost + "/npm/" + l.release + "/" + l.file; b.Scripts != "" {
			if l, err = b.copyLibrary(l); err != nil {
				return nil, fmt.Errorf("cannot copy %s from %s: %w. Install it with: npm install %s",
					l.release, b.Scripts, err, releases())
			}
		}
		placed = append(placed, l)
	}
	return placed, nil
}

func releases() string {
	var all []string
	for _, l := range libraries {
		all = append(all, l.release)
	}
	return strings.Join(slices.Compact(all), " ")
}

// copyLibrary copies a library into the book, with its licence and fonts. It checks the library's hash now, since a
// browser cannot do so on a page that is opened from disk.
func (b *book) copyLibrary(l library) (library, error) {
	name, _, _ := strings.Cut(l.release, "@")
	modules, file := os.DirFS(b.Scripts), path.Join(name, l.file)
	extras, _ := fs.Glob(modules, path.Join(name, "LICENSE*"))
	if l.IsStyle() {
		fonts, _ := fs.Glob(modules, path.Join(path.Dir(file), "fonts", "*"))
		extras = append(extras, fonts...)
	}
	for _, wanted := range append(extras, file) {
		content, err := fs.ReadFile(modules, wanted)
		if err != nil {
			return l, err
		}
		b.files[path.Join("scripts", wanted)] = content
	}
	l.Address = path.Join("scripts", file)
	if integrity(b.files[l.Address]) != l.Integrity {
		b.note("The copy of %s in %s is not %s, which the book is tested with.", name, b.Scripts, l.release)
	}
	l.Integrity = ""
	return l, nil
}

// integrity is the hash by which a browser knows a script.
func integrity(content []byte) string {
	sum := sha512.Sum384(content)
	return "sha384-" + base64.StdEncoding.EncodeToString(sum[:])
}
