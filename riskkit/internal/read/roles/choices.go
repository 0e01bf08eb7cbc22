package roles

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Pair is a column and a value, or a role and a column.
type Pair struct{ Name, Value string }

// Choices are what the user has said of a table. riskkit.Source documents them.
type Choices struct {
	Columns, Where []Pair
	Exclude        []string // banks to leave out
	MustExclude    []string // those of Exclude that must be found, or else it is an error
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
			return fmt.Errorf("%s %s is not one of %s",
				setting.name, words.Quote(setting.value), strings.Join(allowed, ", "))
		}
	}
	if c.Scale < 0 || math.IsNaN(c.Scale) || network.CheckAmount(c.Scale) != nil {
		return note.Errorf(note.Place{}, "is not a positive number").Concerning(note.Set("scale", fmt.Sprint(c.Scale)))
	}
	if c.Values != "" && c.Items == "" {
		return note.Errorf(note.Place{}, "needs the column that says what each value is").
			Concerning(note.Set("values", c.Values)).
			Offer("to name it", note.Ask(Items.Given("COLUMN")))
	}
	return nil
}

// Given returns the change of settings that gives the role to a column, for use in a remedy.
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

// named returns the user's name or number for a role's column. If the user gave several, the last one counts.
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

// checkNamed refuses a role that the user has named, but that this sort of table does not have.
func checkNamed(c Choices, roles []*Role) error {
	var names []string
	for _, role := range roles {
		names = append(names, role.Name)
	}
	for _, p := range c.Columns {
		if !slices.Contains(names, p.Name) {
			return note.Errorf(note.Place{}, "cannot apply: %s is not a role%s; the roles are %s",
				words.Quote(p.Name), words.Suggest(p.Name, names), strings.Join(names, ", ")).
				Concerning(note.Column(p.Name, p.Value))
		}
	}
	return nil
}

// renamed lets the user call a role by a shorter name.
func renamed(columns []Pair, short string, role *Role) []Pair {
	columns = slices.Clone(columns)
	for i := range columns {
		if columns[i].Name == short {
			columns[i].Name = role.Name
		}
	}
	return columns
}
