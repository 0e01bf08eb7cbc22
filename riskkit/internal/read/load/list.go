package load

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

func (in Input) listFields() []field {
	return []field{
		{"lender", "lenders lending creditor creditors source src from", in.Lender},
		{"borrower", "borrowers borrowing debtor debtors obligor target dst destination to", in.Borrower},
		{"amount", "amounts weight exposure exposures value loan loans claim claims volume notional principal debt loan_amount exposure_amount loan_size", in.Amount},
	}
}

// findListHeader reports false if the table may be a matrix.
func (t *table) findListHeader() (header, bool, error) {
	fields := t.input.listFields()
	if h, ok, err := t.positionalHeader(fields); ok || err != nil {
		return h, ok, err
	}
	h, found, err := t.findHeader(fields, func(h header) bool {
		return h.has("lender", "borrower") && h.columns["lender"] != h.columns["borrower"]
	})
	if err != nil || found {
		return h, found, err
	}
	if given := t.input.Lender + t.input.Borrower + t.input.Amount; given != "" {
		lender, borrower := cmp.Or(t.input.Lender, "lender"), cmp.Or(t.input.Borrower, "borrower")
		return h, false, t.errorf("%w has the two columns %s and %s; line %d has %s", errOtherTable, words.Quote(lender), words.Quote(borrower), t.ahead[0].line, words.List(t.ahead[0].cells))
	}
	return h, false, nil
}

// positionalHeader serves a list whose three columns are given by number. Its
// loans start at the first row with an amount.
func (t *table) positionalHeader(fields []field) (header, bool, error) {
	h := header{columns: map[string]int{}}
	for _, f := range fields {
		column, ok := position(f.given)
		if !ok {
			return h, false, nil
		}
		h.columns[f.name] = column
	}
	rows, err := t.head()
	if err != nil {
		return h, false, err
	}
	first := slices.IndexFunc(rows, func(r row) bool { return isNumber(r.cell(h.columns["amount"])) })
	if first < 0 {
		return h, false, t.errorf("%w: column %s has no amounts", errOtherTable, t.input.Amount)
	}
	if first > 0 {
		t.notef("the loans were taken to start on line %d", rows[first].line)
	}
	t.ahead, h.cells = rows[first:], make([]string, len(rows[first].cells))
	return h, true, nil
}

func (b *builder) readList(h header) error {
	if err := b.checkListHeader(h); err != nil {
		return err
	}
	lenders, borrowers := h.columns["lender"], h.columns["borrower"]
	amounts, weighted := h.columns["amount"]
	var totals skipped
	var bare total // an amount on a row of its own
	err := b.eachRecord(h, func(r row) error {
		if isTotalRow(r, lenders, borrowers) {
			totals.add(r.line)
			return nil
		}
		if err := b.checkWidth(r, len(h.cells)); err != nil {
			return err
		}
		if weighted && bare.text == "" && r.filled() == 1 && isNumber(r.cell(amounts)) {
			bare.example = example{place{r.line, amounts}, strings.Clone(r.cell(amounts))}
			totals.add(r.line)
			return b.numbers.read(bare.text, bare.at, &bare.value)
		}
		lender, err := b.listedBank(r, lenders, "lender")
		if err != nil {
			return err
		}
		borrower, err := b.listedBank(r, borrowers, "borrower")
		switch {
		case err != nil:
			return err
		case !weighted:
			return b.lend(lender, borrower, "1", place{r.line, borrowers})
		case isBlank(r.cell(amounts)):
			return b.errorAt(place{r.line, amounts}, "the loan has no amount; write 0 if there is none")
		}
		return b.lend(lender, borrower, r.cell(amounts), place{r.line, amounts})
	})
	totals.note(b.table, "total row")
	if err != nil {
		return err
	}
	return cmp.Or(b.numbers.finish(), b.checkBareTotal(bare), b.checkMargins(lenders))
}

func (b *builder) checkBareTotal(t total) error {
	sum := 0.0
	for loan := range b.loans {
		sum += loan.Amount
	}
	if t.text != "" && math.Abs(t.value-sum) > totalTolerance*sum {
		return b.errorAt(t.at, "the amount %s has no lender or borrower, and is not the total of the others", words.Quote(t.text))
	}
	return nil
}

func (b *builder) checkListHeader(h header) error {
	names := []string{"lender", "borrower", "amount"}
	if !h.has("amount") {
		if b.input.Amount != "" || h.filled() > 2 {
			return b.errorAt(place{h.line, len(h.cells) - 1}, "no column %s among %s; name it with --amount-column", words.Quote(cmp.Or(b.input.Amount, "amount")), words.List(h.cells))
		}
		names = names[:2]
		b.notef("there is no amount column, so every loan is 1")
	}
	lender, borrower := h.cell(h.columns["lender"]), h.cell(h.columns["borrower"])
	if key := headerKey(lender); b.input.Lender == "" && !strings.Contains(key, "lend") && !strings.Contains(key, "credit") {
		b.notef("%s was read as the lender and %s as the borrower", words.Quote(lender), words.Quote(borrower))
	}
	if b.input.Rows != "" {
		b.notef("this is a loan list, so its header gives the direction and --rows does not apply")
	}
	return b.use(h, names)
}

func (b *builder) listedBank(r row, column int, role string) (int32, error) {
	name, at := r.cell(column), place{r.line, column}
	if name == "" && b.merged != nil {
		name = b.merged(at)
	}
	if name == "" {
		return 0, b.errorAt(at, "the %s has no name", role)
	}
	return b.bank(b.bankName(name), at)
}

// isTotalRow recognises a row that says "total" and lacks one of its banks.
func isTotalRow(r row, lenders, borrowers int) bool {
	lender, borrower := r.cell(lenders), r.cell(borrowers)
	if lender != "" && borrower != "" && borrower != "-" && lender != borrower {
		return false
	}
	return slices.ContainsFunc(r.cells, looksLikeTotal)
}

// checkMargins refuses a bank called Total that lends or borrows as much as all
// the others together, as the margins of a melted matrix do.
func (b *builder) checkMargins(column int) error {
	for bank, name := range b.names {
		if len(name) > 16 || name[len(name)-1] <= '9' || !totalLabel.MatchString(name) {
			continue
		}
		var lent, borrowed, rest float64
		for loan := range b.loans {
			switch int32(bank) {
			case loan.Lender:
				lent += loan.Amount
			case loan.Borrower:
				borrowed += loan.Amount
			default:
				rest += loan.Amount
			}
		}
		if min(math.Abs(lent-rest), math.Abs(borrowed-rest)) < totalTolerance*rest {
			return b.errorAt(place{int(b.lines[bank]), column}, "%s equals the sum of the other loans; remove these rows, or rename it if it is a bank", words.Quote(name))
		}
		b.notef("%s was read as a bank", words.Quote(name))
	}
	return nil
}
