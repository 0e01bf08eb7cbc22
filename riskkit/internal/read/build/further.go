package build

import (
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// further collects the further columns of some rows. Their faults become its error, and refuse nothing.
func (b *Builder) further(uses []roles.Use, rows int, value func(row, figure int) float64, place func(row, figure int) cells.Place) network.Further {
	out, names := network.Further{Headers: map[string]string{}, Figures: map[string][]float64{}, Err: b.doubt}, b.reading.Figures().Names
	for figure, use := range uses {
		if !use.Role.Further {
			continue
		}
		values := make([]float64, rows)
		for row := range values {
			x := value(row, figure)
			if values[row] = x; out.Err == nil && (x < 0 || use.Role.Measure == roles.Share && x > 1 || use.Role == roles.Haircut && x == 1 || x > network.MaxAmount) {
				out.Err = b.refuseFurther(use.Role, x, place(row, figure))
			}
		}
		out.Headers[use.Role.Name], out.Figures[use.Role.Name] = names[use.Column], values
	}
	return out
}

func (b *Builder) refuseFurther(role *roles.Role, x float64, at cells.Place) error {
	must := "an amount of 0 or more"
	switch {
	case role.Measure != roles.Share:
	case x > 1 && x <= 100:
		must = fmt.Sprintf("a share from 0 to 1; if %v%% is meant, write %v, or put %% in the header", x, rescale(x, 0.01))
	case role == roles.Haircut:
		must = "from 0 to below 1"
	default:
		must = "a share from 0 to 1"
	}
	return b.table.ErrorAt(at, "%s is %v, but must be %s", role.Name, x, must).Offer("to do without the column", note.Ask(role.Given(roles.None)))
}

// rows keeps the loans as the file lists them, if it has further columns.
func (b *Builder) rows(names []string, both func(record int) bool) (rows network.Rows) {
	layer := b.facetOf(roles.Layer)
	if len(b.figures) == 1 && layer == nil {
		return network.Rows{Further: network.Further{Err: b.doubt}}
	}
	var record int
	var uses []roles.Use
	records := make([]int32, 0, b.Kept)
	rows.Names, rows.Loans = names, make([]network.Loan, 0, b.Kept)
	for loan := range b.liveLoans(both, false, &record) {
		rows.Loans, records = append(rows.Loans, loan), append(records, int32(record))
	}
	for _, f := range b.figures {
		uses = append(uses, f.Use)
	}
	rows.Further = b.further(uses, len(records),
		func(row, figure int) float64 { return *b.figures[figure].values.at(int(records[row])) },
		func(row, figure int) cells.Place { return b.place(int(records[row]), figure) })
	if layer != nil {
		labels := make([]string, len(records))
		for row, record := range records {
			labels[row] = layer.value(int(record))
		}
		rows.Labels, rows.Headers[roles.Layer.Name] = map[string][]string{roles.Layer.Name: labels}, layer.Header
	}
	return rows
}
