package load

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/model"
)

// faultyLoans draws a list of loans round a ring of banks, with some faults that settings can get past.
func faultyLoans(t *rapid.T, banks int) string {
	header := rapid.SampledFrom([]string{"lender,borrower,amount", "Geber,Nehmer,Betrag", "lender,borrower,gross,net", "lender,borrower,value,weight", ""}).Draw(t, "header")
	extra := strings.Repeat(",2", max(0, strings.Count(header, ",")-2))
	lines := []string{header}
	for i := range banks {
		lines = append(lines, fmt.Sprintf("B%d,B%d,%d%s", i, (i+1)%banks, 10+i, extra))
	}
	faults := []string{"B1,B3,-4", "B2,B2,5", "B0,B2,n/a", ",B1,3", "#REF!,B1,3", "B1,#NAME?,3", `B3,B1,"1,234"`, "World,B1,2", "B0,B1,10"}
	for _, fault := range rapid.SliceOfNDistinct(rapid.SampledFrom(faults), 0, 4, rapid.ID).Draw(t, "faults") {
		lines = append(lines, fault+extra)
	}
	return strings.Join(lines, "\n")
}

// faultySheets draws balance sheets for such a ring. Up to three of its banks have a fault.
func faultySheets(t *rapid.T, banks int) string {
	header := rapid.SampledFrom([]string{"bank,capital,total_assets", "bank,Polster,total_assets", "bank,capital (bn),total_assets (bn)", "bank,cet1,tier1"}).Draw(t, "header")
	quarters := rapid.SampledFrom([][]string{{"2030Q1"}, {"2030Q1", "2030Q2"}}).Draw(t, "quarters")
	faults := rapid.SliceOfN(rapid.SampledFrom([]string{"", "%s,n.a.,900", "%s,2,3", "%s,40,-1", "%[1]s,40,900\n%[2]s,%[1]s,41,800"}), 0, 3).Draw(t, "faults")
	lines := []string{"quarter," + header}
	for _, quarter := range quarters {
		for i := range banks {
			row := "%[1]s,40,900"
			if i < len(faults) {
				row = faults[i]
			}
			if name := fmt.Sprint("B", i); row != "" {
				lines = append(lines, quarter+","+strings.NewReplacer("%s", name, "%[1]s", name, "%[2]s", quarter).Replace(row))
			}
		}
	}
	return strings.Join(lines, "\n")
}

// followAll checks that a faulty file gets a remedy, and that under each remedy, of a refusal or of a note, it reads.
func followAll(t *rapid.T, content string, read func(Input) (note.List, error)) {
	notes, err := read(from(content, choices{}))
	if refusal, ok := errors.AsType[*note.Note](err); ok && slices.ContainsFunc(refusal.Remedies, canBeTried) {
		notes = note.List{*refusal}
	} else if err != nil {
		t.Fatalf("%s\nhas no way on: %s", content, said(err))
	}
	for _, n := range notes {
		for _, remedy := range n.Remedies {
			if _, err := read(from(content, choices{}).With(remedy.Changes...)); err != nil && canBeTried(remedy) {
				t.Fatalf("%s\nwas told: %s\nbut under %v: %s", content, n.In(note.Flags), remedy.Changes, said(err))
			}
		}
	}
}

func TestFollowingARemedyGivesAFileThatReads(t *testing.T) {
	const banks = 8
	ring, _ := Network(from("lender,borrower,amount (m)\nB0,B1,9\nB1,B2,9\nB2,B3,9\nB3,B4,9\nB4,B5,9\nB5,B6,9\nB6,B7,9\nB7,B0,9", choices{}))
	rapid.Check(t, func(t *rapid.T) {
		followAll(t, faultyLoans(t, banks), func(in Input) (note.List, error) {
			net, err := Network(in)
			if err != nil {
				return nil, err
			}
			return net.Notes, nil
		})
		followAll(t, faultySheets(t, banks), func(in Input) (note.List, error) {
			sheets, err := readSheets(in, ring, model.Params{ExternalRate: 1, InterbankRate: 1, Liquidity: 0.5})
			return sheets.Notes, err
		})
	})
}

func TestARemedyIsWholeAndSaysWhatItCosts(t *testing.T) {
	_, err := Network(from("lender,borrower,amount\nA,B,1\nB,B,2\nB,C,-1\nC,A,\nC,B,4\n", choices{}))
	const flags = "pass --missing drop --self-loans drop --negative drop (keeps 2 of 5 rows);"
	const code = `use loans.Missing = "drop" and loans.SelfLoans = "drop" and loans.Negative = "reverse" (keeps 3 of 5 rows)`
	if !strings.Contains(said(err), flags) || !strings.Contains(fmt.Sprint(err), code) || strings.Contains(err.Error(), "--") {
		t.Errorf("got %s, and in Go %v", said(err), err)
	}
}

func TestHarmfulAdviceIsNotGiven(t *testing.T) {
	net, _ := Network(from("lender,borrower,amount\nA,B,10\nB,C,4\nC,D,4\n", choices{}))
	for content, unwanted := range map[string]string{
		"bank,capital,region\nA,1,x\nA,2,y\nB,1,y\nC,1,z\nD,1,z":   "--banks-where", // each value would drop most banks
		"bank,capital\nA,1\nB Group,1\nC,1\nD,1":                   "--exclude",     // it is one bank under a longer name
		"bank,Interbank exposure\nA,1\nB,1\nC,1\nD,1":              "capital=",
		"bank,Polster,growth rate\nA,1,2\nB,1,2\nC,1,2\nD,1,2":     "growth",
		"bank,capital,assets\nA,,50\nB,1,50\nC,much,50\nD,1,50":    "--banks-missing", // the next fault would stop it
		"bank,capital,assets\nA,1,5\nB,1,2\nC,1,2\nD,1,50\nE,1,50": "--exclude",       // most banks are wrong, so the file is
	} {
		if _, err := readSheets(from(content, choices{}), net, model.Params{}); err == nil || strings.Contains(said(err), "pass "+unwanted) || strings.Contains(said(err), "="+unwanted) {
			t.Errorf("%q: got %s", content, said(err))
		}
	}
}

func TestAStreamTooLongToKeepIsReadOnce(t *testing.T) {
	padding := io.LimitReader(blankLines{}, 65<<20)
	in := from("", choices{})
	in.Reader = io.MultiReader(strings.NewReader("lender,borrower,amount\nA,B,-1\n"), padding)
	if _, err := Network(in); !strings.Contains(said(err), "--negative drop (not tried)") {
		t.Error(err)
	}
}

type blankLines struct{}

func (blankLines) Read(p []byte) (int, error) {
	for i := range p {
		if p[i] = ' '; i%1024 == 0 {
			p[i] = '\n'
		}
	}
	return len(p), nil
}

func TestSettingsThatCannotApplyGetANote(t *testing.T) {
	net, _ := Network(from(clean, choices{Items: "k", Rows: "lend"}))
	sheets, err := readSheets(from("bank,capital,assets\n007,1e6,9e6\nNA,1e6,9e6\nSociété Générale,1e6,9e6", choices{Reciprocal: true}), net, model.Params{})
	got := strings.Join(slices.Concat(net.Notes, sheets.Notes).In(note.Go), "\n")
	for _, want := range []string{`loans.Items = "k" does not apply`, `loans.Rows = "lend" does not apply`, "banks.Reciprocal = true does not apply"} {
		if err != nil || !strings.Contains(got, want) {
			t.Errorf("want %s in %s (%v)", want, got, err)
		}
	}
}

func TestTwoFilesOfSeveralDates(t *testing.T) {
	net, _ := Network(from("q,lender,borrower,amount\n2030Q1,A,B,8\n2030Q2,A,B,9\n2030Q1,B,C,1\n2030Q2,B,C,1\n", choices{}))
	const sheets = "date,bank,capital,assets\n2030Q1,A,1,10\n2030Q1,B,1,50\n2030Q1,C,1,9\n2030Q2,A,1,10\n2030Q2,B,1,50\n2030Q2,C,1,9\n"
	_, err := readSheets(from(sheets, choices{}), net, model.Params{})
	if !strings.Contains(said(err), "pass --where q=2030Q1 --banks-where date=2030Q1 (keeps 3 of 6 rows), or --where q=2030Q2 --banks-where date=2030Q2") ||
		!strings.Contains(fmt.Sprint(err), `loans.Where("q", "2030Q1") and banks.Where("date", "2030Q1")`) {
		t.Errorf("got %s, and in Go %v", said(err), err)
	}
	// A has lent more than its assets only because two quarters were added up.
	_, err = readSheets(from(sheets, choices{}).With(note.Where("date", "2030Q2")), net, model.Params{})
	if got := said(err); !strings.Contains(got, "--where q=2030Q2") || strings.Contains(got, "q=2030Q1") || strings.Contains(got, "--exclude") {
		t.Error(got)
	}
}
