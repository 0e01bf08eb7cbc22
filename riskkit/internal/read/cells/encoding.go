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
	table                 *Table
	named                 bool // the encoding was given, so bytes that it lacks are an error
	utf8Line, windowsLine int  // where each was first seen
	noted                 int  // the position of the note on Windows-1252
	doubted               bool
}

// open drops a byte-order mark, which overrules the name of an encoding.
func (d *decoder) open(r *bufio.Reader, name string) (*bufio.Reader, error) {
	named, err := htmlindex.Get(cmp.Or(name, "utf-8"))
	if err != nil || named == encoding.Replacement {
		return nil, note.Errorf(note.Place{}, "names no WHATWG encoding, such as utf-8, iso-8859-7, %s", strings.Join(legacy, ", ")).Concerning(note.Set("encoding", name))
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

// wideEncoding recognises UTF-16 and UTF-32. Without a byte-order mark, UTF-16
// shows in the zero bytes of its ASCII characters.
func wideEncoding(sample []byte) (encoding.Encoding, string) {
	start := sample[:min(len(sample), 512)]
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "utf-32"
	case has("\xff\xfe"), !has("\xfe\xff") && zeros[1] > len(start)/8 && zeros[0] <= zeros[1]/8:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), "utf-16le"
	case has("\xfe\xff"), zeros[0] > len(start)/8 && zeros[1] <= zeros[0]/8:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM), "utf-16be"
	}
	return nil, ""
}

// plainlyUTF8 lets one --encoding serve files of which only some need it. A few
// characters of an East Asian encoding can be valid UTF-8 by chance.
func plainlyUTF8(sample []byte, named encoding.Encoding) bool {
	if len(sample) == sampleBytes {
		sample = sample[:bytes.LastIndexAny(sample, "\r\n")+1]
	}
	enough := 12
	if _, singleByte := named.(*charmap.Charmap); singleByte {
		enough = 1
	}
	return utf8.Valid(sample) && len(sample)-utf8.RuneCount(sample) >= enough
}

func (d *decoder) decode(r *Row) error {
	for i, cell := range r.Cells {
		var high byte
		for j := range len(cell) {
			if high |= cell[j]; cell[j] == 0 {
				return fmt.Errorf("%v: a zero byte, so this is not a text file or an .xlsx workbook; save the table as one of those", r.At(i))
			}
		}
		switch {
		case high < utf8.RuneSelf:
			continue
		case d.named && (!utf8.ValidString(cell) || d.table.Encoding != "utf-8" && d.table.Encoding != "windows-1252" && strings.ContainsRune(cell, utf8.RuneError)):
			return note.Errorf(note.Place{}, "%v: %s is not text in %s", r.At(i), words.Quote(cell), d.table.Encoding).Offer("to name another", anyEncoding)
		case utf8.ValidString(cell):
			d.utf8Line = cmp.Or(d.utf8Line, r.Line)
		default:
			r.Cells[i] = d.guess(cell, r.Line)
		}
		if d.utf8Line != 0 && d.windowsLine != 0 {
			return note.Errorf(note.Place{}, "%v: line %d is UTF-8 but line %d is not, so save the file in one encoding", r.At(i), d.utf8Line, d.windowsLine).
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
		t.NoteAt(line, note.Guessed, "this is not UTF-8, so the file was read as Windows-1252").Offer("if names look wrong", anyEncoding)
	}
	if !d.doubted && unlikelyWestern(text) {
		n := &t.Notes[d.noted]
		d.doubted, n.Remedies, n.Gravity, n.Text = true, nil, note.Grave, n.Text+", which makes the unlikely "+words.Quote(text)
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

// unlikelyWestern looks for what other scripts turn into: a run of accented
// letters, a sign in the middle of a word, or a byte that stands for nothing.
func unlikelyWestern(text string) bool {
	run, runes := 0, []rune(text)
	for i, r := range runes {
		if run++; r < utf8.RuneSelf || unicode.IsSpace(r) {
			run = 0
			continue
		}
		inWord := i+1 < len(runes) && unicode.IsLetter(runes[i+1]) && !unicode.IsLetter(r) && !strings.ContainsRune("‘’“”„«´–—·€£", r)
		if run >= 3 || inWord || r == 'Ÿ' || r == utf8.RuneError || unicode.IsControl(r) {
			return true
		}
	}
	return false
}
