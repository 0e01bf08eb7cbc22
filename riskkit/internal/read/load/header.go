package load

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// errOtherTable marks the errors that mean the table is of another sort, and not faulty.
var errOtherTable = errors.New("no header")

// A field is a column that a reader looks for.
type field struct {
	name     string
	synonyms string // separated by spaces
	given    string // the user's name or number for it, if any
}

var (
	bracketed = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`)
	camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	nonWord   = regexp.MustCompile(`[^\pL\pN]+`)
	percent   = regexp.MustCompile(`(?i)%|\b(per ?cent|pct)`)
	// Words that say how a column is expressed, and not what it is. They differ
	// because "lender ID" is a lender, but "loan ID" is no loan.
	nameWords = strings.Fields("id ids name code lei bank institution node")
	unitWords = map[string]string{
		"in": "", "bank": "", "eur": "EUR", "euro": "EUR", "euros": "EUR", "usd": "USD", "gbp": "GBP", "chf": "CHF", "jpy": "JPY",
		"k": "1e3", "thousand": "1e3", "thousands": "1e3", "m": "1e6", "mn": "1e6", "mio": "1e6", "million": "1e6", "millions": "1e6",
		"bn": "1e9", "billion": "1e9", "billions": "1e9",
	}
)

func namesBanks(field string) bool {
	return field == "bank" || field == "lender" || field == "borrower"
}

// unitOf returns the scale and currency that a header states, if any.
func unitOf(cell string) (scale, currency string) {
	for _, word := range nonWord.Split(strings.ToLower(cell), -1) {
		if unit := unitWords[word]; strings.HasPrefix(unit, "1e") {
			scale = unit
		} else if unit != "" {
			currency = unit
		}
	}
	return scale, currency
}

// headerKey reduces "Total Assets (EUR m)" and "totalAssets" to "total_assets".
func headerKey(cell string) string {
	cell = camelCase.ReplaceAllString(bracketed.ReplaceAllString(cell, " "), "$1 $2")
	return strings.Trim(nonWord.ReplaceAllString(strings.ToLower(cell), "_"), "_")
}

// rank says how well a header cell names the field, from 1 for its own name, or 0 for not at all.
func (f field) rank(cell, key string) int {
	if f.given != "" {
		return 1 + slices.Index([]bool{cell == f.given, key != "" && key == headerKey(f.given)}, true)
	}
	bare := slices.DeleteFunc(strings.Split(key, "_"), func(word string) bool {
		if namesBanks(f.name) {
			return slices.Contains(nameWords, word)
		}
		_, isUnit := unitWords[word]
		return isUnit
	})
	joined, core := strings.ReplaceAll(key, "_", ""), strings.Join(bare, "")
	name, synonyms := strings.ReplaceAll(f.name, "_", ""), strings.Fields(strings.ReplaceAll(f.synonyms, "_", ""))
	return 1 + slices.Index([]bool{joined == name, core == name, slices.Contains(synonyms, joined), slices.Contains(synonyms, core)}, true)
}

// A header says which column holds each field.
type header struct {
	row
	columns map[string]int
	rivals  map[string]int // a second column that fits as well
}

func matchHeader(r row, fields []field) header {
	const widest = 2000 // anything wider is a matrix
	h := header{row: r, columns: map[string]int{}, rivals: map[string]int{}}
	best := map[string]int{}
	for column, cell := range r.cells[:min(len(r.cells), widest)] {
		if cell == "" || len(cell) > 200 || cell[0] <= '9' && isNumber(cell) && !slices.ContainsFunc(fields, func(f field) bool { return f.given == cell }) {
			continue
		}
		key := headerKey(cell)
		for _, f := range fields {
			switch rank := f.rank(cell, key); {
			case rank == 0:
			case best[f.name] == 0 || rank < best[f.name]:
				best[f.name], h.columns[f.name] = rank, column
				delete(h.rivals, f.name)
			case rank == best[f.name]:
				h.rivals[f.name] = column
			}
		}
	}
	return h
}

func (h header) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { _, ok := h.columns[name]; return !ok })
}

// findHeader looks for the first row that is enough of a header. If there is
// one, it and the titles above it are used up.
func (t *table) findHeader(fields []field, enough func(header) bool) (h header, found bool, err error) {
	rows, err := t.head()
	for i, r := range rows {
		h = matchHeader(r, fields)
		// R's write.table quotes the names of rows, and gives them no header.
		if next := rows[min(i+1, len(rows)-1)]; len(next.cells) == len(r.cells)+1 && next.firstQuoted && next.cell(len(r.cells)) != "" && (next.cells[0] == "1" || !enough(h)) {
			h = matchHeader(row{line: r.line, cells: append([]string{""}, r.cells...)}, fields)
		}
		if !enough(h) {
			continue
		}
		t.ahead = rows[i+1:]
		for h.cell(len(h.cells)-1) == "" {
			h.cells = h.cells[:len(h.cells)-1]
		}
		return h, true, nil
	}
	return header{}, false, err
}

// use checks that the fields to be read are each in one column of their own,
// and notes the columns that are ignored.
func (t *table) use(h header, names []string) error {
	used := map[int]string{}
	for _, name := range names {
		column := h.columns[name]
		if rival, ok := h.rivals[name]; ok {
			return t.errorAt(place{h.line, rival}, "both %s and %s could be the %s column; rename one, or name the right one", words.Quote(h.cell(column)), words.Quote(h.cell(rival)), name)
		}
		if other, ok := used[column]; ok {
			return t.errorAt(place{h.line, column}, "one column cannot be both %s and %s", other, name)
		}
		used[column] = name
	}
	if err := t.checkUnits(h, names); err != nil {
		return err
	}
	var ignored []string
	for column, cell := range h.cells {
		if used[column] == "" && cell != "" {
			ignored = append(ignored, cell)
		}
	}
	if len(ignored) > 0 {
		t.notef("ignored %s: %s", words.Count(len(ignored), "column"), words.List(ignored))
	}
	return nil
}

// checkUnits refuses figures whose headers say that they are percentages, or in different units.
func (t *table) checkUnits(h header, names []string) error {
	var stated []string
	for _, name := range slices.DeleteFunc(slices.Clone(names), namesBanks) {
		cell, at := h.cell(h.columns[name]), place{h.line, h.columns[name]}
		if percent.MatchString(cell) {
			return t.errorAt(at, "%s is a percentage, but %s must be a plain number; convert the column and rename it", words.Quote(cell), name)
		}
		scale, currency := unitOf(cell)
		differ := func(a, b string) bool { return a != b && a != "" && b != "" }
		for _, other := range stated {
			if otherScale, otherCurrency := unitOf(other); differ(scale, otherScale) || differ(currency, otherCurrency) {
				return t.errorAt(at, "%s and %s are in different units; convert one", words.Quote(other), words.Quote(cell))
			}
		}
		stated = append(stated, cell)
	}
	return nil
}

// indexSaysTotal recognises the total row of pandas, which adds up the banks' numbers too.
func (h header) indexSaysTotal(r row) bool {
	for _, column := range h.columns {
		if column == 0 {
			return false
		}
	}
	return totalLabel.MatchString(r.cell(0))
}

// eachRecord calls visit with the rows below a header, other than remarks,
// repeats of the header, and totals that an index labels.
func (t *table) eachRecord(h header, visit func(row) error) error {
	var remarks, headers, totals skipped
	width, hasIndex := len(h.cells), h.line > 0 && h.cell(0) == ""
	currencies, currency := map[string]bool{}, slices.IndexFunc(h.cells, func(cell string) bool { return headerKey(cell) == "currency" })
	err := t.each(func(r row) error {
		switch {
		case hasIndex && h.indexSaysTotal(r):
			totals.add(r.line)
		case isRemark(r, width):
			remarks.add(r.line)
		case h.line > 0 && len(r.cells) >= width && slices.Equal(r.cells[:width], h.cells):
			headers.add(r.line)
		default:
			if cell := r.cell(currency); cell != "" && len(currencies) < 2 {
				currencies[cell] = true
			}
			return visit(r)
		}
		return nil
	})
	remarks.note(t, "remark")
	headers.note(t, "repeated header")
	totals.note(t, "total row")
	if len(currencies) > 1 {
		t.notef("the currency column has several values, but all amounts were taken to be in one currency")
	}
	return err
}

// position reads a column given by its number, from 1.
func position(given string) (int, bool) {
	n, err := strconv.Atoi(given)
	return n - 1, err == nil && n >= 1
}
