package load

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

var bankField = field{name: "bank", synonyms: "banks bank_name bank_id bank_code name id institution node label code lei country"}

// A figure is a numeric column of a table with one row for each bank.
type figure struct {
	name     string
	signed   bool // it may be negative
	optional bool // it may be absent or blank, and is then NaN
}

// A record is one bank's row.
type record struct {
	name   string
	at     place
	values []float64
}

// findBankHeader looks for a header with a bank column and any of the fields.
// A first column without a name, as pandas and R write it, is the bank column
// if there is no other.
func (t *table) findBankHeader(fields []field) (header, bool, error) {
	h, found, err := t.findHeader(append([]field{bankField}, fields...), func(h header) bool {
		return len(h.columns) > 1 && h.has("bank") || len(h.columns) > 0 && !h.has("bank") && h.cell(0) == "" && len(h.cells) > 1
	})
	if found && !h.has("bank") {
		h.columns["bank"] = 0
	}
	return h, found, err
}

// readRecords reads a row for each bank. It skips a total row, unless known
// says that a bank has that name.
func (t *table) readRecords(h header, figures []figure, known func(name string) bool) ([]record, error) {
	names := []string{"bank"}
	for _, f := range figures {
		if h.has(f.name) {
			names = append(names, f.name)
		} else if !f.optional {
			return nil, t.errorAt(place{h.line, len(h.cells) - 1}, "no column %q among %s", f.name, words.List(h.cells))
		}
	}
	if err := t.use(h, names); err != nil {
		return nil, err
	}
	var records []record
	var totals skipped
	seen, banks := map[string]int{}, h.columns["bank"]
	err := t.eachRecord(h, func(r row) error {
		rec := record{strings.Clone(t.bankName(r.cell(banks))), place{r.line, banks}, make([]float64, len(figures))}
		key := network.Key(rec.name)
		switch {
		case !known(rec.name) && (totalLabel.MatchString(rec.name) || rec.name == "" && slices.ContainsFunc(r.cells, looksLikeTotal)):
			totals.add(r.line)
			return nil
		case rec.name == "":
			return t.errorAt(rec.at, "the bank has no name")
		case seen[key] != 0:
			return t.errorAt(rec.at, "%s is also on line %d", words.Quote(rec.name), seen[key])
		case len(records) == network.MaxBanks:
			return t.errorAt(rec.at, "the file is over the limit of %s banks", words.Number(network.MaxBanks))
		}
		seen[key], records = r.line, append(records, rec)
		if err := t.checkWidth(r, len(h.cells)); err != nil {
			return err
		}
		return t.readFigures(r, h, figures, rec.values)
	})
	totals.note(t, "total row")
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, t.errorf("there are no banks below the header")
	}
	return records, t.numbers.finish()
}

func (t *table) readFigures(r row, h header, figures []figure, values []float64) error {
	for i, f := range figures {
		column, present := h.columns[f.name]
		cell, at := r.cell(column), place{r.line, column}
		if !present || isBlank(cell) {
			if !f.optional {
				return t.errorAt(at, "%s has no value", f.name)
			}
			values[i] = math.NaN()
			continue
		}
		if err := t.numbers.read(cell, at, &values[i]); err != nil {
			return err
		}
		if values[i] < 0 && !f.signed {
			return t.errorAt(at, "%s cannot be negative, but is %s", f.name, words.Quote(cell))
		}
	}
	return nil
}

// readBareValues reads one row or one column of numbers without labels, for
// banks named 1, 2, …. It returns nil if the table is anything else.
func (t *table) readBareValues(width int) ([]record, error) {
	if slices.ContainsFunc(t.ahead, func(r row) bool {
		return len(t.ahead) > 1 && len(r.cells) > 1 || slices.ContainsFunc(r.cells, func(cell string) bool { return !isNumber(cell) })
	}) {
		return nil, nil
	}
	var records []record
	err := t.each(func(r row) error {
		for column, cell := range r.cells {
			rec := record{strconv.Itoa(len(records) + 1), place{r.line, column}, slices.Repeat([]float64{math.NaN()}, width)}
			if err := t.numbers.read(cell, rec.at, &rec.values[0]); err != nil {
				return err
			}
			records = append(records, rec)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return records, t.numbers.finish()
}

func (t *table) missingHeader(wanted string) error {
	return t.errorf("%w has a bank column and %s; line %d has %s", errOtherTable, wanted, t.ahead[0].line, words.List(t.ahead[0].cells))
}

func inNetwork(net *network.Network) func(string) bool {
	return func(name string) bool {
		_, ok := net.Lookup(name)
		return ok
	}
}

// Losses is what each bank of a network loses of its external assets.
type Losses struct {
	Amounts []float64
	Notes   []string
}

// ReadLosses reads a loss table. Banks that it leaves out lose nothing.
func ReadLosses(in Input, net *network.Network) (Losses, error) {
	fields := []field{{name: "external_asset_loss", synonyms: "loss losses shock external_loss asset_loss"}}
	return read(in, func(t *table) (Losses, error) {
		records, err := t.readBankTable(fields, inNetwork(net))
		if err != nil {
			return Losses{}, err
		}
		amounts := make([]float64, net.Size())
		for _, r := range records {
			bank, err := net.Find(r.name)
			if err != nil {
				return Losses{}, t.errorAt(r.at, "%w", err)
			}
			amounts[bank] = r.values[0]
		}
		return Losses{amounts, t.notes}, nil
	})
}

// Totals is what each bank has lent and borrowed in all.
type Totals struct {
	Names          []string
	Lent, Borrowed []float64
	Notes          []string
	HasSheets      bool // the table has balance-sheet figures too
}

// ReadTotals reads a table of totals.
func ReadTotals(in Input) (Totals, error) {
	fields := []field{
		{name: "lent", synonyms: "lending interbank_assets total_lent"},
		{name: "borrowed", synonyms: "borrowing interbank_liabilities total_borrowed"},
	}
	return read(in, func(t *table) (Totals, error) {
		_, hasSheets, _ := t.peekSheets()
		records, err := t.readBankTable(fields, func(string) bool { return false })
		out := Totals{Notes: t.notes, HasSheets: hasSheets}
		for _, r := range records {
			out.Names, out.Lent, out.Borrowed = append(out.Names, r.name), append(out.Lent, r.values[0]), append(out.Borrowed, r.values[1])
		}
		return out, err
	})
}

// readBankTable reads a table in which every field is a required amount.
func (t *table) readBankTable(fields []field, known func(string) bool) ([]record, error) {
	var figures []figure
	var names []string
	for _, f := range fields {
		figures, names = append(figures, figure{name: f.name}), append(names, f.name)
	}
	h, found, err := t.findBankHeader(fields)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, t.missingHeader(strings.Join(names, " and "))
	}
	return t.readRecords(h, figures, known)
}

// ReadLending is ReadTotals with each bank's borrowing taken to equal its lending.
func ReadLending(in Input) (Totals, error) {
	return read(in, func(t *table) (Totals, error) {
		_, hasSheets, _ := t.peekSheets()
		records, err := t.readBankTable([]field{{name: "lent", synonyms: "lending interbank_assets total_lent"}}, func(string) bool { return false })
		out := Totals{Notes: t.notes, HasSheets: hasSheets}
		for _, r := range records {
			out.Names, out.Lent, out.Borrowed = append(out.Names, r.name), append(out.Lent, r.values[0]), append(out.Borrowed, r.values[0])
		}
		return out, err
	})
}

func (t *table) peekSheets() (header, bool, error) {
	rows, err := t.head()
	return header{}, slices.ContainsFunc(rows, func(r row) bool { return len(matchHeader(r, sheetFields).columns) > 0 }), err
}
