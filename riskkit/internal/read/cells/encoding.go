package cells

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A decoder turns a file's bytes into UTF-8: all at once if its encoding is
// known, and otherwise cell by cell, as Windows-1252 where they are not UTF-8.
type decoder struct {
	table       *Table
	named       bool // the encoding was given, so bytes that it lacks are an error
	utf8Line    int  // the first line with a character beyond ASCII in UTF-8
	windowsLine int  // the first that had to be read as Windows-1252
	noted       int  // the position of the note on Windows-1252 among the table's notes
	doubted     bool // that note says that the text looks wrong
}

// open returns a reader that decodes a file, given the name of its encoding or "". A byte-order mark overrules the name,
// and is dropped.
func (d *decoder) open(r *bufio.Reader, name string) (*bufio.Reader, error) {
	named, err := htmlindex.Get(cmp.Or(name, "utf-8"))
	if err != nil || named == encoding.Replacement {
		return nil, note.Errorf(note.Place{}, "names no WHATWG encoding, such as utf-8, iso-8859-7, %s",
			strings.Join(legacy, ", ")).
			Concerning(note.Set("encoding", name))
	}
	sample, _ := r.Peek(sampleBytes)
	d.table.Encoding = "utf-8"
	if bytes.HasPrefix(sample, []byte("\xef\xbb\xbf")) {
		_, _ = r.Discard(3)
		return r, nil
	}
	chosen, chosenName := wideEncoding(sample)
	switch {
	case chosen != nil:
		d.table.Encoding = chosenName
	case named == utf16.UTF8:
		d.named = name != ""
		return r, nil
	case plainlyUTF8(sample, named):
		d.table.Notef(note.Format, "was not applied, since the file is UTF-8").Concerning(note.Set("encoding", name))
		return r, nil
	default:
		chosen, d.named = named, true
		d.table.Encoding, _ = htmlindex.Name(named)
	}
	return bufio.NewReaderSize(chosen.NewDecoder().Reader(r), sampleBytes), nil
}

// wideEncoding recognises UTF-16 and UTF-32. Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII
// characters, which are all at odd positions or all at even ones.
func wideEncoding(sample []byte) (encoding.Encoding, string) {
	const (
		looked = 512 // bytes
		rare   = 8   // more than one byte in so many must be such a zero, and at most one zero in so many misplaced
	)
	start := sample[:min(len(sample), looked)]
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	zerosAt := func(side int) bool { return zeros[side] > len(start)/rare && zeros[1-side] <= zeros[side]/rare }
	switch has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "utf-32"
	case has("\xff\xfe"), !has("\xfe\xff") && zerosAt(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), "utf-16le"
	case has("\xfe\xff"), zerosAt(0):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM), "utf-16be"
	}
	return nil, ""
}

// plainlyUTF8 reports whether a file is UTF-8, although the user named another encoding. This lets one --encoding
// serve files of which only some need it. The evidence is the bytes that continue a character: one is enough against a
// single-byte encoding, but a few characters of an East Asian one can be valid UTF-8 by chance.
func plainlyUTF8(sample []byte, named encoding.Encoding) bool {
	const beyondChance = 12
	if len(sample) == sampleBytes { // it may end in the middle of a character
		sample = sample[:bytes.LastIndexAny(sample, "\r\n")+1]
	}
	enough := beyondChance
	if _, singleByte := named.(*charmap.Charmap); singleByte {
		enough = 1
	}
	return utf8.Valid(sample) && len(sample)-utf8.RuneCount(sample) >= enough
}

// isGarbled reports whether a cell had bytes that the named encoding lacks. A decoder leaves U+FFFD in their place.
// That is no sign in UTF-8, where a file may hold it, or in Windows-1252, which is the encoding of last resort.
func (d *decoder) isGarbled(cell string) bool {
	replaces := d.table.Encoding != "utf-8" && d.table.Encoding != "windows-1252"
	return !utf8.ValidString(cell) || replaces && strings.ContainsRune(cell, utf8.RuneError)
}

// decode makes the cells of a row valid UTF-8. It refuses binary data, and a file that mixes two encodings.
func (d *decoder) decode(r *Row) error {
	for i, cell := range r.Cells {
		var high byte // has its top bit set if any byte is beyond ASCII
		for j := range len(cell) {
			high |= cell[j]
			if cell[j] == 0 {
				return fmt.Errorf("%v: a zero byte, so this is not a text file or an .xlsx workbook; "+
					"save the table as one of those", r.At(i))
			}
		}
		switch {
		case high < utf8.RuneSelf:
			continue
		case d.named && d.isGarbled(cell):
			return note.Errorf(note.Place{}, "%v: %s is not text in %s", r.At(i), words.Quote(cell), d.table.Encoding).
				Offer("to name another", anyEncoding)
		case utf8.ValidString(cell):
			d.utf8Line = cmp.Or(d.utf8Line, r.Line)
		default:
			r.Cells[i] = d.guess(cell, r.Line)
		}
		if d.utf8Line != 0 && d.windowsLine != 0 {
			return note.Errorf(note.Place{},
				"%v: line %d is UTF-8 but line %d is not, so save the file in one encoding",
				r.At(i), d.utf8Line, d.windowsLine).
				Offer("if it has only one", anyEncoding)
		}
	}
	return nil
}

// legacy are the commonest encodings besides Unicode and Windows-1252.
var legacy = strings.Fields("windows-1250 windows-1251 windows-1253 windows-1256 shift_jis gbk big5 euc-kr")

var anyEncoding = note.Ask(note.Set("encoding", "NAME"))

// guess decodes text as Windows-1252, and says so. If the result looks wrong, the note shows other readings.
func (d *decoder) guess(raw string, line int) string {
	t := d.table
	text, _ := charmap.Windows1252.NewDecoder().String(raw) // every byte decodes
	if d.windowsLine == 0 {
		d.windowsLine, d.noted, t.Encoding = line, len(t.Notes), "windows-1252"
		t.NoteAt(line, note.Guessed, "this is not UTF-8, so the file was read as Windows-1252").
			Offer("if names look wrong", anyEncoding)
	}
	if !d.doubted && unlikelyWestern(text) {
		n := &t.Notes[d.noted]
		d.doubted, n.Remedies, n.Gravity = true, nil, note.Grave
		n.Text += ", which makes the unlikely " + words.Quote(text)
		for _, name := range legacy {
			e, _ := htmlindex.Get(name)
			if other, _ := e.NewDecoder().String(raw); !strings.ContainsRune(other, utf8.RuneError) {
				n.Offer("for "+words.Quote(other), note.Set("encoding", name))
			}
		}
		n.Offer("for another reading", anyEncoding)
	}
	return text
}

// unlikelyWestern reports whether text looks like another script that was misread as Windows-1252. The signs are a
// run of accented letters, a symbol in the middle of a word, or a byte that stands for nothing.
func unlikelyWestern(text string) bool {
	const longestRun = 2 // as in "ção"
	run, runes := 0, []rune(text)
	for i, r := range runes {
		if r < utf8.RuneSelf || unicode.IsSpace(r) {
			run = 0
			continue
		}
		run++
		isSymbol := !unicode.IsLetter(r) && !strings.ContainsRune("‘’“”„«´–—·€£", r)
		inWord := i+1 < len(runes) && unicode.IsLetter(runes[i+1])
		if run > longestRun || isSymbol && inWord || r == 'Ÿ' || r == utf8.RuneError || unicode.IsControl(r) {
			return true
		}
	}
	return false
}
