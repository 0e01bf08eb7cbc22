package show

import (
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Number reads one number from a table: the value in a column, if the table has
// exactly one row, or an aggregation of all its rows, such as
// frame.Mean("failures"). Anything else, or a missing value, ends the cell.
// If the aggregation adds a note to the table's own, that note is shown.
func Number[What string | frame.Aggregation](table *frame.Frame, what What) float64 {
	column, _ := any(what).(string)
	if aggregation, ok := any(what).(frame.Aggregation); ok {
		known := table.Notes()
		table = table.Aggregate(aggregation)
		Check(table.Err())
		for _, note := range table.Notes() {
			if !slices.Contains(known, note) {
				line("Note: " + note)
			}
		}
		column = table.Names()[0]
	}
	values := Numbers(table, column)
	if len(values) != 1 {
		Check(fmt.Errorf("cannot read one value of %q from %s", column, words.Count(len(values), "row")))
	}
	if math.IsNaN(values[0]) {
		Check(fmt.Errorf("the value of %q is missing", column))
	}
	return values[0]
}

// Numbers reads a numeric column, with NaN for missing values, or ends the cell.
func Numbers(table *frame.Frame, column string) []float64 { return Must(table.Floats(column)) }

// A number is a float that also takes the verb %d when it is whole, since [Number] returns counts as floats.
type number float64

func (n number) Format(f fmt.State, verb rune) {
	var value any = float64(n)
	if verb == 'd' && number(int64(n)) == n {
		value = int64(n)
	}
	_, _ = fmt.Fprintf(f, fmt.FormatString(f, verb), value)
}
