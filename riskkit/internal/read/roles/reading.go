// Package roles is the second stage of reading: it says which rows and columns
// of a table play which role. It guesses only where one reading fits, names the
// rivals of each guess, and lets the user overrule any part of it.
package roles

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// ErrOtherTable marks the errors that mean the table is of another sort, and not faulty.
var ErrOtherTable = errors.New("no header")

// A Pair is a column and a value, or a role and a column.
type Pair struct{ Name, Value string }

// Choices are what the user has said of a table. riskkit.Source documents them.
type Choices struct {
	Columns, Where []Pair
	Exclude        []string // banks to leave out
	MustExclude    []string // those of them that it is an error not to find
	Items, Values  string

	Rows, Labels string
	Rectangular  bool

	Decimal                      string
	Negative, SelfLoans, Missing string
	Reciprocal, MatchByOrder     bool
	Scale                        float64

	oneRow bool // the header cannot have two rows, since its cells may be names
}

// Validate refuses a choice that no table could meet.
func (c Choices) Validate() error {
	for _, setting := range []struct{ name, value, allowed string }{
		{"rows", c.Rows, "lend borrow"},
		{"labels", c.Labels, "both top left none"},
		{"decimal", c.Decimal, "point comma"},
		{"negative", c.Negative, "refuse drop reverse"},
		{"self-loans", c.SelfLoans, "refuse drop"},
		{"missing", c.Missing, "refuse drop"},
	} {
		if allowed := strings.Fields(setting.allowed); setting.value != "" && !slices.Contains(allowed, setting.value) {
			return fmt.Errorf("%s %s is not one of %s", setting.name, words.Quote(setting.value), strings.Join(allowed, ", "))
		}
	}
	if c.Scale < 0 || math.IsNaN(c.Scale) || network.CheckAmount(c.Scale) != nil {
		return note.Errorf(note.Place{}, "is not a positive number").Concerning(note.Set("scale", fmt.Sprint(c.Scale)))
	}
	if c.Values != "" && c.Items == "" {
		return note.Errorf(note.Place{}, "needs the column that says what each value is").Concerning(note.Set("values", c.Values)).
			Offer("to name it", note.Ask(Items.Given("COLUMN")))
	}
	return nil
}

// Given is the change that gives the role to a column.
func (r *Role) Given(column string) note.Change {
	if r == Items || r == Values {
		return note.Set(r.Name, column)
	}
	return note.Column(r.Name, column)
}

// Excludes reports whether a bank is to be left out.
func (c Choices) Excludes(name string) bool {
	return slices.ContainsFunc(c.Exclude, func(other string) bool { return network.Key(other) == network.Key(name) })
}

// named returns the user's name or number for a role's column. The last one counts.
func (c Choices) named(role *Role) (string, bool) {
	switch role {
	case Items:
		return c.Items, true
	case Values:
		return c.Values, c.Values != ""
	}
	for _, p := range slices.Backward(c.Columns) {
		if p.Name == role.Name {
			return p.Value, true
		}
	}
	return "", false
}

// None is the name to give a role that no column is to have.
const None = "none"

// A Layout is the shape of a table.
type Layout string

// The layouts.
const (
	List   Layout = "list"      // a row for each entry, and a column for each role
	Long   Layout = "long form" // a row for each bank and item
	Wide   Layout = "wide form" // a row for each value of one key, and a column for each of the other
	Square Layout = "matrix"    // of loans
	Bare   Layout = "bare numbers"
)

// A Reading is how a table is to be understood.
type Reading struct {
	Choices
	Layout  Layout
	Header  cells.Row  // its Line is 0 if there is none; it has a cell for each column all the same
	Columns Assignment // empty for a matrix
	Items   Assignment // in long form, of the values in the column of items
	Checks  []Use      // columns that are not needed, but that the balance sheets should agree with
	Across  *Role      // in wide form, what the headers of the amounts are
	Matrix  *Matrix
	Unit    Unit
	Date    string // that a title or a header states
	Filter  *Filter

	HasSheets bool // a table of totals has balance sheets too
}

// An Assignment gives roles to some columns, and says why the others have none.
type Assignment struct {
	Names   []string
	Uses    []Use
	Reasons []string // by column; empty for one that is used
	Doubt   error    // why the further columns cannot be used, if they cannot
}

// A Use is a role and its column. If a role has several, its figure is their sum.
type Use struct {
	Role   *Role
	Column int
	Factor float64 // that brings its numbers to the unit of the reading
}

// Column returns the column that has a role, or -1.
func (a Assignment) Column(role *Role) int {
	if i := slices.IndexFunc(a.Uses, func(u Use) bool { return u.Role == role }); i >= 0 {
		return a.Uses[i].Column
	}
	return -1
}

// Has reports whether a column has the role.
func (a Assignment) Has(role *Role) bool { return a.Column(role) >= 0 }

// Handle returns what picks out a column in a flag: its name, or if that will not do, its number.
func (a Assignment) Handle(column int) string {
	name := a.Names[column]
	if name == "" || slices.Index(a.Names, name) != column || slices.Contains(a.Names[column+1:], name) {
		return fmt.Sprint(column + 1)
	}
	return name
}

// Figures returns the roles of the numbers: those of the columns, or in long form those of the items.
func (r *Reading) Figures() Assignment {
	if r.Layout == Long {
		return r.Items
	}
	return r.Columns
}

var remark = pattern.Lazy(`(?i)^(#|%|//|\*|©|\(?\d+ rows?\b|(sources?|notes?|units?|quelle|generated|exported|printed|last updated|end of)\b)`)

// IsRemark reports whether a row of a table of some width is a comment or a footnote.
func IsRemark(r *cells.Row, width int) bool {
	first := r.First()
	return (r.Filled() == 1 || len(r.Cells) < width) && remark().MatchString(first) && !IsErrorText(first) || len(r.Cells) > width && width > 0 && (first == "#" || first == "%")
}

// IsErrorText reports whether a cell is what a spreadsheet shows for a formula that failed.
func IsErrorText(cell string) bool {
	return len(cell) > 2 && cell[0] == '#' && errorText().MatchString(cell)
}

// Spreadsheets translate their errors, but keep their shape.
var errorText = pattern.Lazy(`^#(N/[ABD]|NV|I/T|Н/Д|[¡¿]?\p{Lu}{3,}(/0)?[!?])$`)

// IsInfinite reports whether a cell says that an amount has no limit.
func IsInfinite(cell string) bool {
	return slices.Contains([]string{"inf", "infinity", "∞"}, strings.TrimPrefix(strings.ToLower(cell), "+"))
}
