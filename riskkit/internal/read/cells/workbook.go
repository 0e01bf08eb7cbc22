package cells

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Workbooks are parsed here, and not by a library, because a reader must know
// when XML breaks off, and which cells are errors, dates or unsaved formulas.

const (
	// maxWorkbookBytes limits a workbook both as stored and as unpacked. A full
	// sheet of loans, 1,048,576 rows, unpacks to about a sixth of it.
	maxWorkbookBytes = 1 << 30
	maxXMLDepth      = 64
)

// A workbook is an open .xlsx file, and what its worksheets share. The file is a ZIP archive of XML files, called parts.
type workbook struct {
	parts    map[string]*zip.File // by name, in lower case
	main     string               // the part that lists the worksheets
	sheets   []sheetEntry
	strings  []string       // the texts that cells refer to by number
	styles   []numberFormat // the formats that cells refer to by number
	from1904 bool           // its dates count from 1904, and not from 1900
	stale    bool           // it asks to be recalculated on opening, as programs that cannot work out formulas do
	growth   *memory.Growth
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

// readWorkbook returns a table for each worksheet, or for the one that is named.
// A worksheet is parsed when its first row is asked for.
func readWorkbook(name string, r io.Reader, wanted string, growth *memory.Growth) ([]*Table, error) {
	book, err := openArchive(r)
	if err != nil {
		return nil, err
	}
	book.growth = growth
	if err := book.readIndex(); err != nil {
		return nil, damaged(err)
	}
	var tables []*Table
	var names []string
	for _, entry := range book.sheets {
		names = append(names, entry.name)
		if wanted == "" || wanted == entry.name {
			t := &Table{Format: "xlsx workbook", Worksheet: entry.name, Hidden: entry.hidden}
			t.Name = fmt.Sprintf("%s, worksheet %s", name, words.Quote(entry.name))
			t.source = (&worksheet{book: book, part: entry.part, table: t}).next
			tables = append(tables, t)
		}
	}
	if wanted != "" && tables == nil {
		return nil, fmt.Errorf("no worksheet %s among %s", words.Quote(wanted), words.List(names))
	}
	if tables == nil {
		return nil, ErrEmpty
	}
	return tables, nil
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged or cut short (%w); get a whole copy, or let a spreadsheet repair it",
		cause)
}

// openArchive checks the size of a ZIP archive and finds its main part.
// It names any other format that is such an archive.
func openArchive(r io.Reader) (*workbook, error) {
	tooLarge := fmt.Errorf("the workbook is over the limit of %d GiB unpacked", maxWorkbookBytes>>30)
	data, err := memory.ReadAll(io.LimitReader(r, maxWorkbookBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWorkbookBytes {
		return nil, tooLarge
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	// The zip reader fails on a part that outgrows its declared size.
	book, left := &workbook{parts: map[string]*zip.File{}}, uint64(maxWorkbookBytes)
	var names []string
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, tooLarge
		}
		left -= part.UncompressedSize64
		book.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))], names = part, append(names, part.Name)
	}
	book.main = "xl/workbook.xml"
	if book.parts["_rels/.rels"] != nil {
		_, byType, err := book.relations("")
		if err != nil {
			return nil, damaged(err)
		}
		book.main = cmp.Or(byType["officeDocument"], book.main)
	}
	switch otherDocument := strings.HasPrefix(book.main, "word/") || strings.HasPrefix(book.main, "ppt/"); {
	case book.parts[book.main] != nil && path.Ext(book.main) == ".xml" && !otherDocument:
		return book, nil
	case book.parts["xl/workbook.bin"] != nil:
		return nil, errors.New("this is a binary .xlsb workbook; " + resave)
	case book.parts["content.xml"] != nil:
		return nil, errors.New("this is an OpenDocument file; " + resave)
	}
	return nil, fmt.Errorf("this archive is not an .xlsx workbook, but holds %s; unpack it", words.List(names))
}

var percentCode = pattern.Lazy(`%[[:xdigit:]]{2}`)

// unescapePath turns "a%20b" into "a b". Package net/url would too, but every notebook cell would have to link it.
func unescapePath(target string) string {
	return percentCode().ReplaceAllStringFunc(target, func(code string) string {
		plain, _ := hex.DecodeString(code[1:]) // the pattern admits only hexadecimal digits
		return string(plain)
	})
}

// relations finds the parts that a part refers to, or for "", those that the whole file does. It gives them by the id
// and by the type of the reference. A sheet that holds only a chart has an id, but its part is given as "".
func (b *workbook) relations(of string) (byID, byType map[string]string, err error) {
	folder, name := path.Split(of)
	byID = map[string]string{}
	byType = map[string]string{"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"} // their usual places
	return byID, byType, b.walk(folder+"_rels/"+name+".rels", func(e element) error {
		target := strings.ToLower(strings.ReplaceAll(e.attr("Target"), `\`, "/"))
		if !path.IsAbs(target) {
			target = "/" + folder + target
		}
		target = path.Clean(target)[1:]
		if b.parts[target] == nil {
			target = unescapePath(target)
		}
		kind := path.Base(e.attr("Type"))
		byType[kind], byID[e.attr("Id")] = target, target
		if kind == "chartsheet" {
			byID[e.attr("Id")] = ""
		}
		return nil
	}, nil)
}

// readIndex reads the list of worksheets, the shared strings and the number formats.
func (b *workbook) readIndex() error {
	byID, byType, err := b.relations(b.main)
	if err != nil {
		return err
	}
	err = b.walk(b.main, func(e element) error {
		b.from1904 = b.from1904 || e.is("workbookPr") && e.flag("date1904")
		b.stale = b.stale || e.is("calcPr") && (e.flag("fullCalcOnLoad") || e.attr("calcCompleted") == "0")
		if !e.is("sheets", "sheet") {
			return nil
		}
		part, listed := byID[e.attr("id")]
		if !listed {
			return fmt.Errorf("worksheet %s is missing", words.Quote(e.attr("name")))
		}
		if part != "" {
			hidden := strings.HasSuffix(strings.ToLower(e.attr("state")), "hidden") // or "veryHidden"
			b.sheets = append(b.sheets, sheetEntry{unescape(e.attr("name")), part, hidden})
		}
		return nil
	}, nil)
	if part := byType["sharedStrings"]; err == nil && b.parts[part] != nil {
		err = b.readStrings(part)
	}
	if part := byType["styles"]; err == nil && b.parts[part] != nil {
		err = b.readStyles(part)
	}
	return err
}

func (b *workbook) readStrings(part string) error {
	var pieces []byte
	return b.walk(part, func(element) error { return nil }, func(e element, text []byte) error {
		if e.inText() {
			pieces = append(pieces, text...)
		} else if e.is("si") {
			b.strings, pieces = append(b.strings, unescape(string(pieces))), pieces[:0]
		}
		return nil
	})
}

func (b *workbook) readStyles(part string) error {
	codes := map[string]string{}
	return b.walk(part, func(e element) error {
		if e.is("numFmts", "numFmt") {
			codes[e.attr("numFmtId")] = e.attr("formatCode")
		} else if e.is("cellXfs", "xf") {
			b.styles = append(b.styles, parseFormat(e.attr("numFmtId"), codes[e.attr("numFmtId")]))
		}
		return nil
	}, nil)
}
