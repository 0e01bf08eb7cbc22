package letters

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// A library finds letters in the fonts of some folders. It does not look at them until a letter is wanted.
type library struct {
	folders []string

	mutex sync.Mutex
	paths []string
	open  map[string]*sfnt.Font // those in use, whose files stay open
	found map[rune]*sfnt.Font
}

var system = &library{folders: systemFolders()}

func systemFolders() []string {
	folders := []string{"/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"}
	for _, under := range [][2]string{
		{"HOME", ".local/share/fonts"}, {"HOME", ".fonts"}, {"HOME", "Library/Fonts"},
		{"WINDIR", "Fonts"}, {"LOCALAPPDATA", "Microsoft/Windows/Fonts"},
	} {
		if root := os.Getenv(under[0]); root != "" {
			folders = append(folders, filepath.Join(root, under[1]))
		}
	}
	return folders
}

// find returns the most suitable font that has a letter, or nil.
func (l *library) find(r rune) *sfnt.Font {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.found == nil {
		l.paths, l.open, l.found = fontFiles(l.folders), map[string]*sfnt.Font{}, map[rune]*sfnt.Font{}
	}
	if font, ok := l.found[r]; ok {
		return font
	}
	l.found[r] = l.search(r)
	return l.found[r]
}

// search tries the fonts that are already in use before it opens others, so that the letters of one name match.
func (l *library) search(r rune) *sfnt.Font {
	for _, path := range l.paths {
		if font := l.open[path]; font != nil && has(font, r) {
			return font
		}
	}
	for _, path := range l.paths {
		if font := openIfItHas(path, r); font != nil {
			l.open[path] = font
			return font
		}
	}
	return nil
}

func openIfItHas(path string, r rune) *sfnt.Font {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	if collection, err := sfnt.ParseCollectionReaderAt(file); err == nil {
		if font, err := collection.Font(0); err == nil && has(font, r) {
			return font
		}
	}
	_ = file.Close()
	return nil
}

// has reports whether a font can draw a letter. It cannot if that is a coloured picture.
func has(font *sfnt.Font, r rune) bool {
	glyph, err := font.GlyphIndex(nil, r)
	if err != nil || glyph == 0 {
		return false
	}
	_, err = font.LoadGlyph(nil, glyph, fixed.I(10), nil)
	return err == nil
}

// fontFiles lists upright sans-serif fonts first, since they match the main one.
func fontFiles(folders []string) (paths []string) {
	for _, folder := range folders {
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
			name := strings.ToLower(filepath.Base(path))
			// The Last Resort font claims every letter, and draws a placeholder.
			if slices.Contains([]string{".ttf", ".otf", ".ttc", ".otc"}, filepath.Ext(name)) && !strings.HasPrefix(name, "lastresort") {
				paths = append(paths, path)
			}
			return nil
		})
	}
	unlike := func(path string) (score int) {
		name := strings.ToLower(filepath.Base(path))
		for _, style := range []string{"bold", "italic", "oblique", "light", "thin", "black", "medium", "condensed", "mono"} {
			if strings.Contains(name, style) {
				score += 2
			}
		}
		if !strings.Contains(name, "sans") && !strings.Contains(name, "arial") {
			score++
		}
		return score
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(unlike(a), unlike(b)) })
	return paths
}
