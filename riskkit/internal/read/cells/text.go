package cells

import (
	"bufio"
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/read/graphfile"
)

var separators = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}

// textTable reads a graph file or delimited text.
func (s Source) textTable(r *bufio.Reader) (*Table, error) {
	t := &Table{Name: s.name(), Format: "delimited text"}
	d := &decoder{table: t}
	raw, _ := r.Peek(sampleBytes)
	r, err := d.open(r, cmp.Or(s.Encoding, declaredEncoding(raw)))
	if err != nil {
		return nil, err
	}
	sample, err := peek(r)
	if err != nil {
		return nil, err
	}
	if format, ok := graphfile.Detect(sample); ok {
		return s.graphTable(d, format, r)
	}
	separator, hint := separators[s.Separator], separatorHint(sample)
	if separator = cmp.Or(separator, hint); separator == 0 {
		separator = findSeparator(sample, s.IsHeader)
	}
	t.Separator = strconv.QuoteRune(rune(separator))
	for name, mark := range separators {
		if mark == separator {
			t.Separator = name
		}
	}
	scanner := csvtext.NewScanner(r, separator)
	if hint != 0 {
		_, _ = scanner.Next()
	}
	t.borrow = scanner.Borrow
	t.source = func(r *Row) error {
		record, err := scanner.Next()
		if err != nil {
			return err
		}
		r.Line, r.Cells, r.FirstQuoted = record.Line, record.Cells, record.Quoted[0]
		if !record.Plain {
			err = d.decode(r)
			trimAll(r.Cells)
		}
		return err
	}
	return t, nil
}

// declaredEncoding is that of an XML declaration. Text that shows one in ASCII is not UTF-16, whatever it says.
func declaredEncoding(raw []byte) string {
	if name := graphfile.DeclaredEncoding(raw); !strings.HasPrefix(strings.ToLower(name), "utf") {
		return name
	}
	return ""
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
// that splits most lines into equally many cells. Commas also occur in numbers
// and names, so the rarer marks win unless they do clearly worse. Spaces
// count only if nothing else splits the lines.
func findSeparator(sample []byte, isHeader func([]string) bool) byte {
	candidates := []byte{'\t', ';', '|', ','}
	scores, best, lines := make([]int, len(candidates)), 0, 0
	for i, separator := range candidates {
		if isHeader != nil && revealsHeader(sample, separator, isHeader) {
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

// revealsHeader looks at the first few lines for a known header.
func revealsHeader(sample []byte, separator byte, isHeader func([]string) bool) bool {
	const lines = 5
	scanner := csvtext.NewScanner(bytes.NewReader(sample), separator)
	for range lines {
		record, err := scanner.Next()
		if err != nil {
			return false
		}
		if len(record.Cells) > 1 && isHeader(record.Cells) {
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
		if first := record.Cells[0]; separator == ' ' && (first == "#" || first == "%") || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "% ") {
			continue // a comment may have any marks in it
		}
		if width > 1 && (&Row{Cells: record.Cells}).Filled() > 0 {
			byWidth[width]++
			even = max(even, byWidth[width])
		}
		if width > 1 || record.Cells[0] != "" {
			lines++
		}
	}
	return even, lines
}
