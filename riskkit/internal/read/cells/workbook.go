package cells

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/progress"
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

// A workbook is an open .xlsx file, and what its worksheets share.
type workbook struct {
	parts    map[string]*zip.File // by name, in lower case
	main     string               // the part that lists the worksheets
	sheets   []sheetEntry
	strings  []string
	styles   []numberFormat
	from1904 bool
	stale    bool // it asks to be recalculated on opening, as programs that cannot work out formulas do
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
		if names = append(names, entry.name); wanted == "" || wanted == entry.name {
			t := &Table{Name: fmt.Sprintf("%s, worksheet %s", name, words.Quote(entry.name)), Format: "xlsx workbook", Worksheet: entry.name, Hidden: entry.hidden}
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
	return fmt.Errorf("the workbook is damaged or cut short (%w); get a whole copy, or let a spreadsheet repair it", cause)
}

func openArchive(r io.Reader) (*workbook, error) {
	tooLarge := fmt.Errorf("the workbook is over the limit of %d GiB unpacked", maxWorkbookBytes>>30)
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbookBytes+1))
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
		if book.main = cmp.Or(byType["officeDocument"], book.main); err != nil {
			return nil, damaged(err)
		}
	}
	switch {
	case book.parts[book.main] != nil && path.Ext(book.main) == ".xml" && !strings.HasPrefix(book.main, "word/") && !strings.HasPrefix(book.main, "ppt/"):
		return book, nil
	case book.parts["xl/workbook.bin"] != nil:
		return nil, errors.New("this is a binary .xlsb workbook; " + resave)
	case book.parts["content.xml"] != nil:
		return nil, errors.New("this is an OpenDocument file; " + resave)
	}
	return nil, fmt.Errorf("this archive is not an .xlsx workbook, but holds %s; unpack it", words.List(names))
}

// An element is a start tag, and the names of the elements that are open, itself last.
type element struct {
	path  []string
	attrs []xml.Attr
}

func (e element) is(names ...string) bool {
	return len(e.path) >= len(names) && slices.Equal(e.path[len(e.path)-len(names):], names)
}

func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) flag(name string) bool { return e.attr(name) == "1" || e.attr(name) == "true" }

// inText reports whether the element holds text of a cell, and not its phonetic reading.
func (e element) inText() bool { return e.is("t") && !e.is("rPh", "t") }

// walk reads a part to its end, where its checksum is verified. It calls start
// for each start tag, and end, if not nil, with the text before each end tag.
func (b *workbook) walk(name string, start func(element) error, end func(e element, text []byte) error) error {
	part := b.parts[name]
	if part == nil {
		return fmt.Errorf("it has no %s", name)
	}
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	raw := bufio.NewReaderSize(b.growth.Reader(progress.Current().Reader(r, int(part.UncompressedSize64))), sampleBytes)
	sample, _ := raw.Peek(sampleBytes)
	unicode, err := (&decoder{table: &Table{}}).open(raw, declaredEncoding(sample))
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(unicode)
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var open []string
	var text []byte
	for started := false; ; {
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			started, open, text = true, append(open, token.Name.Local), text[:0]
			if err = start(element{open, token.Attr}); len(open) > maxXMLDepth {
				err = fmt.Errorf("it is nested more than %d levels deep", maxXMLDepth)
			}
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			if end != nil {
				err = end(element{path: open}, text)
			}
			open, text = open[:len(open)-1], text[:0]
		}
		switch {
		case errors.Is(err, io.EOF) && started:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("%s is empty", name)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
	}
}

var percentCode = pattern.Lazy(`%[[:xdigit:]]{2}`)

// unescapePath turns "a%20b" into "a b". Package net/url would too, but every notebook cell would have to link it.
func unescapePath(target string) string {
	return percentCode().ReplaceAllStringFunc(target, func(code string) string {
		plain, _ := hex.DecodeString(code[1:]) // the pattern admits only hexadecimal digits
		return string(plain)
	})
}

// relations finds the parts that a part refers to, or for "", those of the whole file. A chart has no part here.
func (b *workbook) relations(of string) (byID, byType map[string]string, err error) {
	folder, name := path.Split(of)
	byID, byType = map[string]string{}, map[string]string{"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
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
		if byType[kind], byID[e.attr("Id")] = target, target; kind == "chartsheet" {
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
			b.sheets = append(b.sheets, sheetEntry{unescape(e.attr("name")), part, strings.HasSuffix(strings.ToLower(e.attr("state")), "hidden")})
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
