package build

import (
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// further collects the further figures of some rows, given the value of each and its place. The first that is out of
// range becomes the result's error, which stops only the models that need these figures.
func (b *Builder) further(
	uses []roles.Use, rows int, value func(row, figure int) float64, place func(row, figure int) cells.Place,
) network.Further {
	out := network.Further{Headers: map[string]string{}, Figures: map[string][]float64{}, Err: b.doubt}
	for figure, use := range uses {
		if !use.Role.Further {
			continue
		}
		values := make([]float64, rows)
		for row := range values {
			values[row] = value(row, figure)
			if out.Err == nil && outOfRange(use.Role, values[row]) {
				out.Err = b.refuseFurther(use.Role, values[row], place(row, figure))
			}
		}
		out.Headers[use.Role.Name], out.Figures[use.Role.Name] = b.reading.Figures().Names[use.Column], values
	}
	return out
}

// outOfRange reports whether a further figure cannot have a value. It is false of a blank, which is NaN.
func outOfRange(role *roles.Role, x float64) bool {
	switch {
	case role == roles.Haircut:
		return x < 0 || x >= 1
	case role.Measure == roles.Share:
		return x < 0 || x > 1
	}
	return x < 0 || x > network.MaxAmount
}

func (b *Builder) refuseFurther(role *roles.Role, x float64, at cells.Place) error {
	must := "an amount of 0 or more"
	switch {
	case role.Measure != roles.Share:
	case x > 1 && x <= 100:
		must = fmt.Sprintf("a share from 0 to 1; if %v%% is meant, write %v, or put %% in the header",
			x, rescale(x, 0.01))
	case role == roles.Haircut:
		must = "from 0 to below 1"
	default:
		must = "a share from 0 to 1"
	}
	return b.table.ErrorAt(at, "%s is %v, but must be %s", role.Name, x, must).
		Offer("to do without the column", note.Ask(role.Given(roles.None)))
}

// rows returns the loans one by one, as the file lists them, with their further figures and layers.
// If the file has neither, nothing needs them, and it returns no loans.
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
