package note

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A Remedy is one thing that the user can do about a note: some changes, to be made together. A note's remedies are
// alternatives.
type Remedy struct {
	Purpose string // such as "to keep one" or "if its rows lend"
	Changes []Change
	Effect  string // what came of trying it, such as "keeps 3 of 6 rows"
}

// A Change is one setting of a file, or an option of the whole run.
type Change struct {
	Setting     string // its name as a flag of the loans, such as "where" or "self-loans"
	Name, Value string // only "where" and "column" have a name, and a switch has no value
	Input       string // the file to change, such as "banks", if the note is about another
	Open        bool   // the value stands for one that only the user knows, so the change cannot be tried

	flag, code string // of an option
}

// Set gives a setting a value, or with none, turns it on.
func Set(setting, value string) Change { return Change{Setting: setting, Value: value} }

// Where keeps the rows that have a value in a column.
func Where(column, value string) Change { return Change{Setting: "where", Name: column, Value: value} }

// Column gives a role to a column.
func Column(role, column string) Change { return Change{Setting: "column", Name: role, Value: column} }

// Exclude leaves banks out.
func Exclude(banks ...string) (changes []Change) {
	for _, bank := range banks {
		changes = append(changes, Set("exclude", bank))
	}
	return changes
}

// Ask marks a change whose value the user must fill in.
func Ask(c Change) Change {
	c.Open = true
	return c
}

// Option is a change to the run and not to the reading of a file. It takes the flag and the Go code that make the
// change.
func Option(flag, code string) Change { return Change{Open: true, flag: flag, code: code} }

// Offer adds a remedy, unless it has no changes.
func (n *Note) Offer(purpose string, changes ...Change) *Note {
	if len(changes) > 0 {
		n.Remedies = append(slices.Clip(n.Remedies), Remedy{Purpose: purpose, Changes: changes})
	}
	return n
}

// Choose adds a remedy for each of some changes, among which the user must choose.
func (n *Note) Choose(purpose string, choices ...Change) *Note {
	for _, c := range choices {
		n.Offer(purpose, c)
	}
	return n
}

// Advice spells the remedies, as in "to keep one, pass --where a=1 or --where a=2".
func (n Note) Advice(v Voice) string {
	var out strings.Builder
	for i, r := range n.Remedies {
		switch {
		case i > 0 && r.Purpose == n.Remedies[i-1].Purpose:
			out.WriteString(", or ")
		case v == Flags:
			out.WriteString("; " + r.Purpose + ", pass ")
		default:
			out.WriteString("; " + r.Purpose + ", use ")
		}
		if out.WriteString(Changes(n.Input, r.Changes, v)); r.Effect != "" {
			out.WriteString(" (" + r.Effect + ")")
		}
	}
	return strings.TrimPrefix(out.String(), "; ")
}

// Changes writes changes to an input, such as "loans", as flags or as Go. The Go code takes the name of the input for a
// variable that holds its Source.
func Changes(input string, changes []Change, v Voice) string {
	input = cmp.Or(input, "loans")
	var parts []string
	chain := ""
	for i, c := range changes {
		switch {
		case v == Flags:
			parts = append(parts, c.asFlag(cmp.Or(c.Input, input)))
		case c.Input != "" && c.Input != input:
			parts = append(parts, Changes(c.Input, changes[i:i+1], v))
		case c.code != "":
			parts = append(parts, c.code)
		case c.Setting == "exclude" && i > 0 && changes[i-1].Setting == "exclude":
			chain = fmt.Sprintf("%s, %q)", strings.TrimSuffix(chain, ")"), c.Value)
		case c.Setting == "exclude":
			chain += fmt.Sprintf(".Exclude(%q)", c.Value)
		case c.Setting == "where" || c.Setting == "column":
			chain += fmt.Sprintf(".%s(%q, %q)", c.field(), c.Name, c.Value)
		default:
			parts = append(parts, input+"."+c.field()+" = "+c.literal())
		}
	}
	if v == Flags {
		return strings.Join(parts, " ")
	}
	if chain != "" {
		parts = append(parts, input+chain)
	}
	return strings.Join(parts, " and ")
}

// field turns "self-loans" into "SelfLoans".
func (c Change) field() (name string) {
	for word := range strings.SplitSeq(c.Setting, "-") {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}

func (c Change) literal() string {
	switch {
	case c.Value == "":
		return "true"
	case c.Setting == "scale":
		return c.Value
	}
	return strconv.Quote(c.Value)
}

// shared are the flags that serve every file at once.
var shared = []string{"exclude", "match-by-order", "encoding", "separator", "decimal"}

func (c Change) asFlag(input string) string {
	flag, value := input+"-"+c.Setting, c.Value
	switch {
	case c.flag != "":
		return c.flag
	case input == "loans" && c.Setting == "column" && slices.Contains([]string{"lender", "borrower", "amount"}, c.Name):
		flag = c.Name + "-column"
	case c.Setting == "column":
		value = c.Name + "=" + value
	case slices.Contains(shared, c.Setting), input == "loans" && c.Setting != "scale":
		flag = c.Setting
	}
	if c.Setting == "where" {
		value = c.Name + "=" + value
	}
	if value == "" && c.Setting != "exclude" {
		return "--" + flag
	}
	return "--" + flag + " " + words.Shell(value)
}
