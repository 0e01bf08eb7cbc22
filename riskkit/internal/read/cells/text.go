package cells

import (
	"bufio"
	"cmp"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/read/graphfile"
)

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

// declaredEncoding returns the encoding that an XML declaration names. It ignores a name that starts with UTF:
// a declaration that can be read as ASCII is not in UTF-16, whatever it says, and UTF-8 is the default.
func declaredEncoding(raw []byte) string {
	if name := graphfile.DeclaredEncoding(raw); !strings.HasPrefix(strings.ToLower(name), "utf") {
		return name
	}
	return ""
}
