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
		"A shock to A does the most harm: it leaves 2 of the other 4 banks failed, and lenders lose 15, or 100% of all interbank lending. Next comes B, with 1.",
		"2 of the 5 shocks leave another bank failed",
		"C fails most often: after 2 of the 4 shocks to other banks. Of the 5 banks, 3 survive",
		"at least 10.01% of its assets, no single shock would leave another bank failed. To get there the banks must raise 12, which is 12% of what they have.")
	whole := page(t, r)
	wantAll(t, embedded(t, whole, "image/svg")[0], "Fail in round 1", "loses 200% of capital", "Fail in round 2", "loses 133% of capital", "loses 2.0% of capital")
	tables := embedded(t, whole, "text/csv")
	if len(tables) != strings.Count(whole, "<table>") {
		t.Errorf("%d downloads for %d tables", len(tables), strings.Count(whole, "<table>"))
	}
	wantAll(t, tables[0], "bank,failures,losses,rank,times_failed\nA,2,15,1,0\nB,1,5,2,1\nC,0,1,3,2\n")
	wantAll(t, tables[2], "\nB,false,true,false,1,5,10,A\nC,false,true,false,2,3,4,B\nD,false,false,false,,50,1,C\n")
}

func TestFindingsThatQualifyTheRest(t *testing.T) {
	for want, r := range map[string]*report.Report{
		"None needs to be added: as things stand, no single shock would leave more than 2 other banks failed": chain(t, strings.NewReplacer(), riskkit.TargetFailures(2)),
		"No shock to a single bank brings down another. The costliest is that to A: lenders lose 10":          chain(t, strings.NewReplacer("B,5,", "B,40,", "C,3,", "C,40,")),
		"the hardest hit is B, which loses 25% of its capital":                                                chain(t, strings.NewReplacer("B,5,", "B,40,", "C,3,", "C,40,")),
		"Before any shock. E fails with no shock at all":                                                      chain(t, strings.NewReplacer("E,22,", "E,-2,")),
		"each is taken to hold 3.0% of its assets":                                                            report.New(assess(t, riskkit.Files{Loans: text(chainLoans)})),
		"more capital can add failures":                                                                       report.New(assess(t, riskkit.Files{Loans: text(chainLoans)}, riskkit.Under(riskkit.DebtRankSingleHit()))),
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
	wantAll(t, r.String(), "Next comes $x$ & {} <b>, with 1.")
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
	if rows, boxes := strings.Count(whole, "<tr>"), strings.Count(embedded(t, whole, "image/svg")[0], "<g "); rows > 100 || boxes > 37 {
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
		mean, other := want.Where("bank", "A").Float("mean_failures", 0)
		if err = errors.Join(err, other); err != nil || math.IsNaN(mean) {
			t.Fatal(err)
		}
		r := report.New(assess(t, riskkit.Files{Banks: text(totals)}, options...))
		wantAll(t, r.String(), fmt.Sprintf("A shock to A does the most harm. Over the networks that fit the totals, it leaves %.2f of the other 5 banks failed", mean), "It depends on the unknown loans")
		pages = append(pages, page(t, r))
	}
	if wantAll(t, pages[0], "How much the unknown loans matter", "Who lent to whom is not known"); pages[0] != pages[1] {
		t.Error("the page depends on the workers")
	}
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
	fmt.Println(strings.Split(page.String(), "\n")[1])
	// Output: Who is fragile. C fails most often: after 2 of the 4 shocks to other banks. Of the 5 banks, 3 survive every shock to another.
}
