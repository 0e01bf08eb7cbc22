package load

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
)

// sampleBytes is how much of a file is looked at to find its encoding and separator.
const sampleBytes = 1 << 20

var separators = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}

func textTable(name string, r *bufio.Reader, in Input) (*table, error) {
	r = decodeWide(r)
	sample, err := r.Peek(sampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	separator, named := separators[in.Separator]
	hint := separatorHint(sample)
	if hint != 0 && !named {
		separator = hint
	} else if !named {
		separator = findSeparator(sample)
	}
	habit := eitherMark
	if separator == ',' || separator == ' ' {
		habit = pointsUsually
	}
	scanner := csvtext.NewScanner(r, separator)
	decoder := &narrowDecoder{}
	decoder.table = newTable(name, in, habit, func() (row, error) {
		record, err := scanner.Next()
		if err != nil {
			return row{}, err
		}
		if record.Line == 1 && hint != 0 {
			return row{}, nil
		}
		out := row{line: record.Line, cells: record.Cells, firstQuoted: record.Quoted[0]}
		return out, decoder.decode(out)
	})
	decoder.table.text = true
	return decoder.table, nil
}

// decodeWide turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark.
// UTF-16 without a mark shows in the zero bytes of its ASCII characters.
func decodeWide(r *bufio.Reader) *bufio.Reader {
	start, _ := r.Peek(512)
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	var wide encoding.Encoding
	switch has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }; {
	case has("\xef\xbb\xbf"):
		_, _ = r.Discard(3)
		return r
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), zeros[1] > len(start)/8 && zeros[0] <= zeros[1]/8:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(start)/8 && zeros[1] <= zeros[0]/8:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return r
	}
	return bufio.NewReaderSize(wide.NewDecoder().Reader(r), sampleBytes)
}

// A narrowDecoder reads text that is not valid UTF-8 as Windows-1252.
type narrowDecoder struct {
	table                 *table
	utf8Line, windowsLine int // where each was first seen
}

func (d *narrowDecoder) decode(r row) error {
	for i, cell := range r.cells {
		var high byte
		for j := range len(cell) {
			if high |= cell[j]; cell[j] == 0 {
				return fmt.Errorf("%v: a zero byte, so this is not a text file or an .xlsx workbook", place{r.line, i})
			}
		}
		switch {
		case high < utf8.RuneSelf:
			continue
		case utf8.ValidString(cell):
			d.utf8Line = cmp.Or(d.utf8Line, r.line)
		default:
			if d.windowsLine == 0 {
				d.windowsLine = r.line
				d.table.notef("line %d is not UTF-8, so the file was read as Windows-1252", r.line)
			}
			r.cells[i], _ = charmap.Windows1252.NewDecoder().String(cell) // every byte decodes
		}
		if d.utf8Line != 0 && d.windowsLine != 0 {
			return fmt.Errorf("%v: line %d is UTF-8 but line %d is not; save the file in one encoding", place{r.line, i}, d.utf8Line, d.windowsLine)
		}
	}
	return nil
}

// separatorHint reads the first line "sep=;" that Excel understands.
func separatorHint(sample []byte) byte {
	line, _, _ := strings.Cut(strings.ReplaceAll(string(sample[:min(len(sample), 8)]), "\r", "\n"), "\n")
	if len(line) == 5 && strings.EqualFold(line[:4], "sep=") && line[4] != '"' {
		return line[4]
	}
	return 0
}

// findSeparator picks the separator that reveals a known header, or else the one
// that splits most lines into equally many cells. Commas also occur in numbers and names, so the rarer marks win unless
// they do clearly worse. Spaces count only if nothing else splits the lines.
func findSeparator(sample []byte) byte {
	candidates := []byte{'\t', ';', '|', ','}
	scores, best, lines := make([]int, len(candidates)), 0, 0
	for i, separator := range candidates {
		if revealsHeader(sample, separator) {
			return separator
		}
		var n int
		scores[i], n = evenLines(sample, separator)
		best, lines = max(best, scores[i]), max(lines, n)
	}
	if spaces, _ := evenLines(sample, ' '); 4*best < spaces && 2*spaces > lines {
		return ' '
	}
	for i, separator := range candidates {
		if best > 0 && 5*scores[i] >= 3*best {
			return separator
		}
	}
	return ','
}

// revealsHeader looks at the first few lines for the header of a loan list or of balance sheets.
func revealsHeader(sample []byte, separator byte) bool {
	const lines = 5
	scanner := csvtext.NewScanner(bytes.NewReader(sample), separator)
	for range lines {
		record, err := scanner.Next()
		if err != nil {
			return false
		}
		if r := (row{cells: record.Cells}); matchHeader(r, Input{}.listFields()).has("lender", "borrower", "amount") ||
			len(matchHeader(r, append([]field{bankField}, sheetFields...)).columns) > 1 {
			return true
		}
	}
	return false
}

// evenLines counts the first lines that have the commonest number of cells above one.
func evenLines(sample []byte, separator byte) (even, lines int) {
	scanner, byWidth := csvtext.NewScanner(bytes.NewReader(sample), separator), map[int]int{}
	for lines < 2*headRows {
		record, err := scanner.Next()
		if err != nil {
			break
		}
		width := len(record.Cells)
		if width > 1 && (row{cells: record.Cells}).filled() > 0 {
			byWidth[width]++
			even = max(even, byWidth[width])
		}
		if width > 1 || record.Cells[0] != "" {
			lines++
		}
	}
	return even, lines
}
