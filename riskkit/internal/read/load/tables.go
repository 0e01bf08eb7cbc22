package load

import (
	"bytes"
	"io"
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// A Kind is a sort of table with one amount in each entry.
type Kind struct{ fields []field }

// The kinds of table that ReadTable reads.
var (
	Holdings  = &Kind{[]field{{name: "asset"}, {name: "amount"}, bankField}}
	Markets   = &Kind{[]field{{name: "asset"}, {name: "depth"}}}
	Scenarios = &Kind{[]field{{name: "scenario"}, {name: "external_asset_loss", synonyms: "loss"}, bankField}}
)

// A Table is a list of entries, no two with the same bank and label.
type Table struct {
	Labels []string  // the assets or scenarios, in the order of the file
	Label  []int32   // of each entry, an index into Labels
	Bank   []int32   // of each entry, an index into the network; nil for markets
	Amount []float64 // of each entry
	Notes  []string
	table  *table
	lines  []int
}

// Errorf returns an error that names the file and line of an entry.
func (t *Table) Errorf(entry int, format string, args ...any) error {
	return t.table.errorAt(place{t.lines[entry], 0}, format, args...)
}

// ReadTable reads a table about the banks of a network.
func ReadTable(in Input, kind *Kind, net *network.Network) (*Table, error) {
	return read(in, func(t *table) (*Table, error) {
		h, found, err := t.findHeader(kind.fields, func(h header) bool { return len(h.columns) == len(kind.fields) })
		if err != nil {
			return nil, err
		}
		if !found {
			return nil, t.errorf("no header has the columns %s and %s", kind.fields[0].name, kind.fields[1].name)
		}
		out, amounts := &Table{table: t}, []*float64{}
		err = t.eachRecord(h, func(r row) error {
			if h.has("bank") {
				bank, err := net.Find(r.cell(h.columns["bank"]))
				if err != nil {
					return t.errorAt(place{r.line, h.columns["bank"]}, "%w", err)
				}
				out.Bank = append(out.Bank, bank)
			}
			label, column := r.cell(h.columns[kind.fields[0].name]), h.columns[kind.fields[1].name]
			if !slices.Contains(out.Labels, label) {
				out.Labels = append(out.Labels, label)
			}
			out.Label, out.lines, amounts = append(out.Label, int32(slices.Index(out.Labels, label))), append(out.lines, r.line), append(amounts, new(float64))
			return t.numbers.read(r.cell(column), place{r.line, column}, amounts[len(amounts)-1])
		})
		if err == nil {
			err = t.numbers.finish()
		}
		for _, amount := range amounts {
			out.Amount = append(out.Amount, *amount)
		}
		out.Notes = t.notes
		return out, err
	})
}

// Known is the loans that have been observed, including those of 0.
type Known struct {
	Loans []network.Loan // no pair twice
	Notes []string
}

// ReadKnown reads loans between the banks of some totals.
func ReadKnown(in Input, totals Totals) (Known, error) {
	net, _ := network.Build(totals.Names, slices.Values([]network.Loan{}))
	t, err := ReadTable(in, &Kind{[]field{{name: "borrower"}, {name: "amount"}, {name: "bank", synonyms: "lender"}}}, net)
	if err != nil {
		return Known{}, err
	}
	out := Known{Notes: t.Notes}
	for i, amount := range t.Amount {
		borrower, err := net.Find(t.Labels[t.Label[i]])
		if err != nil {
			return Known{}, t.Errorf(i, "%w", err)
		}
		out.Loans = append(out.Loans, network.Loan{Lender: t.Bank[i], Borrower: borrower, Amount: amount})
	}
	return out, nil
}

// Banks are balance sheets that have been read, and can be applied to any number of networks.
type Banks struct{ in Input }

// ReadBanks reads balance sheets in any form.
func ReadBanks(in Input) (*Banks, error) {
	in, err := Hold(in)
	return &Banks{in}, err
}

// Apply completes the sheets with the loans of a network. It is safe for concurrent use.
func (b *Banks) Apply(net *network.Network, p model.Params) (Sheets, error) {
	return ReadSheets(b.in, net, p)
}

type held struct {
	io.Reader
	data []byte
}

// Hold reads an input into memory, from where it can be read any number of times.
func Hold(in Input) (Input, error) {
	if _, ok := in.Reader.(*held); ok || in.Table != nil {
		return in, nil
	}
	r := in.Reader
	if r == nil {
		file, err := openFile(in.Path)
		if err != nil {
			return in, err
		}
		defer func() { _ = file.Close() }()
		r = file
	}
	data, err := io.ReadAll(&limitedReader{r, maxFileBytes})
	in.Reader = &held{bytes.NewReader(data), data}
	return in, err
}
