// Package roles is the second stage of reading: it says which rows and columns of a table play which role. It guesses
// only where one reading fits, names the rivals of each guess, and lets the user overrule any part of it.
//
// Take this file:
//
//	Interbank exposures as of 30 June 2030      a title
//	Creditor,Debtor,Exposure,Volume,Currency    the header
//	Alder,Birch,12.5,40,EUR                     an entry
//
// A [Role] is what a column may be to its table: here "Creditor" has the role [Lender]. A role whose cells are numbers
// is a figure, and one whose cells say what an entry is about is a key. A column fits a role if its header is one of
// the role's names, and the rank of the fit says how well. Both "Exposure" and "Volume" fit [Amount], so they are
// rivals. A column without a role, such as "Currency", is a [Facet].
//
// [Loans], [Sheets], [Totals], [Losses] and [Entries] each read one sort of table, in the same three steps. They look
// for the header among the head of the table, which is its first hundred rows (header.go). They give each role one of
// the columns that fit it (assign.go). And they return a [Reading], from which package build reads the entries.
// A matrix has no columns with roles, so it has steps of its own (grid.go, labels.go and matrix.go).
package roles

import (
	"errors"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// ErrOtherTable marks the errors that mean the table is of another sort, and not faulty. In a workbook, the next
// worksheet is then tried. Its text starts those messages, as in "no header names a bank column".
var ErrOtherTable = errors.New("no header")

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
	Header  cells.Row  // has a cell for each column; if the file has no header, they are empty and Line is 0
	Columns Assignment // empty for a matrix
	Items   Assignment // in long form, the roles of the items, which stand in for columns
	Checks  []Use      // columns that are not needed, but that the balance sheets should agree with
	Across  *Role      // in wide form, the key whose values head the columns of amounts
	Matrix  *Matrix
	Unit    Unit
	Date    string // the date that a title or a header states
	Filter  *Filter

	HasSheets bool // a table of totals has balance sheets too
}

// An Assignment gives roles to some columns, and says why the others have none.
type Assignment struct {
	Names   []string // the header of each column
	Uses    []Use
	Reasons []string // why each column is left out; empty for one that is used
	Doubt   error    // why the further columns cannot be used, if they cannot
}

// A Use is a role and its column. If a role has several, its figure is their sum.
type Use struct {
	Role   *Role
	Column int
	Factor float64 // multiplies the column's numbers, to bring them to the unit of the reading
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
