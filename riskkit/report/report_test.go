package report_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/report"
)

func text(content string) riskkit.Source {
	return riskkit.Source{Path: "table.csv", Reader: strings.NewReader(content)}
}

// In this chain, a default of A costs B 10 of its capital of 5, which costs C 4 of 3, which costs D 1 of 50.
// With no recovery, B needs more than 10 of its assets of 100, and C more than 4 of 100.
const (
	chainLoans = "lender,borrower,amount\nB,A,10\nC,B,4\nD,C,1\n"
	chainBanks = "bank,capital,total_assets\nA,20,100\nB,5,100\nC,3,100\nD,50,100\nE,22,100\n"
)

func assess(t *testing.T, files riskkit.Files, options ...riskkit.Option) *riskkit.Assessment {
	t.Helper()
	a, err := riskkit.Assess(t.Context(), riskkit.Paper(), files, options...)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func chain(t *testing.T, names *strings.Replacer, options ...riskkit.Option) *report.Report {
	t.Helper()
	files := riskkit.Files{Loans: text(names.Replace(chainLoans)), Banks: text(names.Replace(chainBanks))}
	return report.New(assess(t, files, append(options, riskkit.Under(riskkit.DefaultCascade(0)))...))
}

func page(t *testing.T, r *report.Report) string {
	t.Helper()
	var out bytes.Buffer
	if err := r.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// embedded decodes the page's files of one type.
func embedded(t *testing.T, page, kind string) (files []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(`"data:`+kind+`[^,]*,([^"]*)"`).FindAllStringSubmatch(page, -1) {
		content, err := base64.StdEncoding.DecodeString(html.UnescapeString(match[1]))
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, string(content))
	}
	return files
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in:\n%.3000s", part, got)
		}
	}
}

func TestFindingsOfAChain(t *testing.T) {
	r := chain(t, strings.NewReplacer())
	wantAll(t, r.String(),
		"A shock to A does the most harm, by both failures and losses: it brings down 2 banks (B and C, "+
			"with 40% of all assets), and costs 15 (15% of the banks’ capital).",
		"2 of the 5 shocks bring down another bank",
		"C fails most often: after 2 of the 4 shocks to others. Of the 5 banks, 3 survive",
		"The survivor nearest to failing is D: after a shock to A, it loses 1, or 2.0% of its capital, and 49 more would fell it.",
		"2 banks lack 6 in all, or 6.0% of the banks’ capital: 5 at B (against A) and 1 at C (against B).",
		"a floor for all banks of 10.01% of assets would do the same, and cost 12, about 2 times as much")
	whole := page(t, r)
	wantAll(t, embedded(t, whole, "image/svg")[0], "Fail in round 1", "loses 200% of capital", "Fail in round 2",
		"loses 133% of capital", "loses 2.0% of capital")
	tables := embedded(t, whole, "text/csv")
	if len(tables) != strings.Count(whole, "<table>") {
		t.Errorf("%d downloads for %d tables", len(tables), strings.Count(whole, "<table>"))
	}
	wantAll(t, strings.Join(tables, ""), "bank,brought_down,losses,contagion_index,vulnerability_index\nA,2,15,18.75,0\n",
		"\nB,false,true,false,1,5,10,A,0\nC,false,true,false,2,3,4,B,0\nD,false,false,false,,50,1,C,1\n",
		",15,10,5,0,15\n", "\nB,A,10,5,2,15\nC,B,4,3,1,5\nD,C,1,50,0,1\n")
	names, frames, err := r.Tables()
	if err != nil || names[0] != "findings" || len(frames) != len(tables)+1 || frames[0].Where("part", "finding").Len() != 4 {
		t.Errorf("the tables are %q: %v", names, err)
	}
}

func TestFindingsThatQualifyTheRest(t *testing.T) {
	strong := chain(t, strings.NewReplacer("B,5,", "B,40,", "C,3,", "C,40,"))
	for want, r := range map[string]*report.Report{
		"As things stand, no shock leaves more than 2 other banks " +
			"failed": chain(t, strings.NewReplacer(),
			riskkit.TargetFailures(2)),
		"If a bank fails only when it has nothing left, no single shock brings down another bank. " +
			"A shock to A costs the most: 10": strong,
		"The bank nearest to failing is B: after a shock to A, it loses 10, or 25% of its capital, " +
			"and 30 more": strong,
		"each is taken to hold 3% of its assets": report.New(assess(t, riskkit.Files{Loans: text(chainLoans)})),
	} {
		wantAll(t, r.String(), want)
	}
}

var hostileNames = strings.NewReplacer("A,", `"</td><script>alert(1)</script>",`, "B,", `"$x$ & {} <b>",`, "C,", "مصرف الراجحي,", "D,", "中国工商银行股份有限公司北京市海淀区分行,", "E,", "007,")

func TestNamesStayText(t *testing.T) {
	r := chain(t, hostileNames)
	r.Title, r.Command = "<i>", "riskkit report </pre>"
	whole := page(t, r)
	for _, markup := range []string{"<script", "<b>", "<i>", "</pre></pre>"} {
		if strings.Contains(whole, markup) {
			t.Errorf("the page has %s", markup)
		}
	}
	wantAll(t, r.String(), "5 at $x$ & {} <b> (against")
	for decoder := xml.NewDecoder(strings.NewReader(embedded(t, whole, "image/svg")[0])); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if start, _ := token.(xml.StartElement); err != nil || start.Name.Local == "script" || start.Name.Local == "b" {
			t.Fatalf("the drawing has %v: %v", token, err)
		}
	}
}

// generated is a tree in which each bank has borrowed from 12 others, so that a cascade crowds every round.
func generated(t *testing.T, size int) *report.Report {
	t.Helper()
	loans := []string{"lender,borrower,amount"}
	for bank := 1; bank < size; bank++ {
		loans = append(loans, fmt.Sprintf("Bank %d,Bank %d,%d", bank, (bank-1)/12, 1+bank%7))
	}
	return report.New(assess(t, riskkit.Files{Loans: text(strings.Join(loans, "\n"))}))
}

func TestThePageDoesNotGrowWithTheBanks(t *testing.T) {
	whole := page(t, generated(t, 200))
	if rows, boxes := strings.Count(whole, "<tr>"), strings.Count(embedded(t, whole, "image/svg")[0], "<g "); rows > 120 ||
		boxes > 37 {
		t.Errorf("%d rows and %d boxes", rows, boxes)
	}
	if ranking, err := frame.ReadCSV(strings.NewReader(embedded(t, whole, "text/csv")[0])); err != nil || ranking.Len() != 200 {
		t.Errorf("the download has %d banks: %v", ranking.Len(), err)
	}
}

const totals = "bank,lent,borrowed,capital,total_assets\nA,5,30,9,100\nB,12,4,3,60\nC,10,3,3,50\nD,9,5,4,50\nE,6,2,2,30\nF,4,2,2,20\n"

func TestTotalsAlone(t *testing.T) {
	var pages []string
	for workers := 1; workers <= 2; workers++ {
		options := []riskkit.Option{riskkit.Under(riskkit.DefaultCascade(0)), riskkit.Workers(workers)}
		want, err := riskkit.StressFromTotals(t.Context(), riskkit.Paper(), text(totals), options...)
		mean, other := want.Where("bank", "E").Float("mean_times_failed", 0)
		if err = errors.Join(err, other); err != nil || math.IsNaN(mean) {
			t.Fatal(err)
		}
		a := assess(t, riskkit.Files{Banks: text(totals)}, options...)
		r := report.New(a)
		wantAll(t, r.String(), "A shock to A does the most harm on average", fmt.Sprintf("(%.2g on average)", mean),
			"Depending on the unknown loans", "named the truly worst bank in only",
			"The totals leave no way to keep within that limit")
		if fell := a.Cascade.Where("failed", true).Len() - 1; fell != 5 {
			t.Errorf("the cascade has %d failures, and every network has 5", fell)
		}
		pages = append(pages, page(t, r))
	}
	if wantAll(t, pages[0], "How much the unknown loans matter",
		"have lent each other 46, but who lent to whom is not known"); pages[0] != pages[1] {
		t.Error("the page depends on the workers")
	}
}

func TestRangesAreThoseOfUncertainty(t *testing.T) {
	const roomy = "bank,lent,borrowed,capital,total_assets\nA,5,12,9,100\nB,8,4,4,60\nC,7,6,3,50\nD,6,5,4,50\nE,3,2,2,30\n"
	options := []riskkit.Option{riskkit.MaxExposure(0.99), riskkit.Samples(200), riskkit.Under(riskkit.DefaultCascade(0))}
	want, err := riskkit.StressFromTotals(t.Context(), riskkit.Paper(), text(roomy), options...)
	if err != nil {
		t.Fatal(err)
	}
	a := assess(t, riskkit.Files{Banks: text(roomy)}, options...)
	got := a.Shocks.Where("kind", "main").Select("losses", "losses_low", "losses_high").Records()[1:]
	if want := want.Select("mean_losses", "losses_low", "losses_high").Records()[1:]; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
	if notes := strings.Join(a.Notes, " "); strings.Count(notes, "burn-in") != 1 {
		t.Errorf("the chains should burn in once: %s", notes)
	}
	// No loan reaches its lender's capital, so no shock can bring a bank down.
	wantAll(t, report.New(a).String(), "No unknown loan is taken to exceed 99%", "no single shock brings down another bank in any sampled network")
}

func TestAReportNeedsAnAssessment(t *testing.T) {
	for _, r := range []*report.Report{nil, {}, report.New(nil), report.New(&riskkit.Assessment{})} {
		if _, err := r.HTML(); err == nil || !strings.Contains(err.Error(), "riskkit.Assess") {
			t.Errorf("got %v", err)
		}
	}
}

func Example() {
	files := riskkit.Files{Loans: text(chainLoans), Banks: text(chainBanks)} // or riskkit.File("loans.csv")
	assessment, err := riskkit.Assess(context.Background(), riskkit.Paper(), files, riskkit.Under(riskkit.DefaultCascade(0)))
	if err != nil {
		fmt.Println(err)
		return
	}
	page := report.New(assessment) // page.Save("report.html"), or show.Page(page) in a notebook
	fmt.Println(strings.SplitAfter(strings.Split(page.String(), "\n")[1], "others.")[0])
	// Output: Who is fragile. C fails most often: after 2 of the 4 shocks to others.
}
