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

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A decoder turns a file's bytes into UTF-8: all at once if its encoding is
// known, and otherwise cell by cell, as Windows-1252 where they are not UTF-8.
type decoder struct {
	table                 *Table
	named                 bool // the encoding was given, so bytes that it lacks are an error
	utf8Line, windowsLine int  // where each was first seen
	doubted               bool
}

// open drops a byte-order mark, which overrules the name of an encoding.
func (d *decoder) open(r *bufio.Reader, name string) (*bufio.Reader, error) {
	named, err := htmlindex.Get(cmp.Or(name, "utf-8"))
	if err != nil || named == encoding.Replacement {
		return nil, fmt.Errorf("--encoding %s is not the name of a WHATWG encoding, such as utf-8, windows-1250, windows-1251, iso-8859-7, shift_jis, gbk, big5 or euc-kr", words.Quote(name))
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
		d.table.Notef("the file is UTF-8, so --encoding %s was not applied to it", name)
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
			return fmt.Errorf("%v: %s is not text in %s; name another --encoding", r.At(i), words.Quote(cell), d.table.Encoding)
		case utf8.ValidString(cell):
			d.utf8Line = cmp.Or(d.utf8Line, r.Line)
		default:
			r.Cells[i] = d.guess(cell, r.Line)
		}
		if d.utf8Line != 0 && d.windowsLine != 0 {
			return fmt.Errorf("%v: line %d is UTF-8 but line %d is not; save the file in one encoding, or name it with --encoding", r.At(i), d.utf8Line, d.windowsLine)
		}
	}
	return nil
}

// guess decodes text as Windows-1252, and says so.
func (d *decoder) guess(raw string, line int) string {
	text, _ := charmap.Windows1252.NewDecoder().String(raw) // every byte decodes
	if d.windowsLine == 0 {
		d.windowsLine, d.table.Encoding = line, "windows-1252"
		d.table.Notef("line %d is not UTF-8, so the file was read as Windows-1252; if names look wrong, pass --encoding", line)
	}
	if !d.doubted && unlikelyWestern(text) {
		d.doubted = true
		d.table.Notef("%s on line %d is unlikely to be Windows-1252; with --encoding it reads %s", words.Quote(text), line, otherReadings(raw))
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

func otherReadings(raw string) string {
	var readings []string
	for _, name := range []string{"windows-1250", "windows-1251", "windows-1253", "windows-1256", "shift_jis", "gbk", "big5", "euc-kr"} {
		e, _ := htmlindex.Get(name)
		if text, _ := e.NewDecoder().String(raw); !strings.ContainsRune(text, utf8.RuneError) {
			readings = append(readings, words.Quote(text)+" in "+name)
		}
	}
	return cmp.Or(strings.Join(readings, ", "), "otherwise")
}
