package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// figures are values by column, and then by bank.
type figures = map[string]map[string]float64

// A check is a command line and its right outcome. It must succeed unless it refuses.
type check struct {
	Run     string
	Gives   figures
	Says    []string
	Refuses bool
}

var shellWord = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)

// runLine runs a command line in which quotes keep words together.
func runLine(t *testing.T, line string) (status int, stdout, stderr string) {
	t.Helper()
	args := shellWord.FindAllString(line, -1)
	for i := range args {
		args[i] = strings.Trim(args[i], `"'`)
	}
	var out, errs bytes.Buffer
	return execute(t.Context(), args, strings.NewReader(""), &out, &errs), out.String(), errs.String()
}

func (c check) verify(t *testing.T) (stdout string) {
	t.Helper()
	status, out, errs := runLine(t, c.Run)
	if want := map[bool]int{true: exitBadInput}[c.Refuses]; status != want {
		t.Fatalf("%s: status %d, want %d\n%s%s", c.Run, status, want, out, errs)
	}
	for _, want := range c.Says {
		if unwanted, ok := strings.CutPrefix(want, "!"); ok == strings.Contains(errs, unwanted) {
			t.Errorf("%s: want %q in\n%s", c.Run, want, errs)
		}
	}
	rows, _ := csv.NewReader(strings.NewReader(out)).ReadAll()
	for column, banks := range c.Gives {
		if len(rows) != len(banks)+1 {
			t.Fatalf("%s: want %d banks in\n%s%s", c.Run, len(banks), out, errs)
		}
		for _, row := range rows[1:] {
			got, _ := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
			if want, ok := banks[row[0]]; !ok || math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Errorf("%s: %s of %q is %v, want %v\n%s", c.Run, column, row[0], got, want, errs)
			}
		}
	}
	return out
}

// repeat checks that the flags which inspect prints give the same result.
func (c check) repeat(t *testing.T, want string) {
	t.Helper()
	command, files, _ := strings.Cut(c.Run, " ")
	const shock = " --model cascade --bank Alder"
	if c.Refuses || command != "describe" && !strings.Contains(c.Run, shock) {
		return
	}
	if command == "clear" {
		command += shock
	}
	_, out, _ := runLine(t, "inspect "+strings.Replace(" "+files, shock, "", 1))
	rows, _ := csv.NewReader(strings.NewReader(out)).ReadAll()
	for _, row := range rows {
		if row[1] == "flags" {
			command += strings.TrimPrefix(row[3], "riskkit inspect")
		}
	}
	if _, got, errs := runLine(t, command); got != want {
		t.Errorf("%s gave\n%s%s\nbut %s gave\n%s", command, got, errs, c.Run, want)
	}
}

// Each folder holds synthetic files in the shape of real ones, and their right outcomes.
func TestInputs(t *testing.T) {
	lists, _ := filepath.Glob("testdata/inputs/*/checks.jsonl")
	if len(lists) < 53 {
		t.Fatalf("found only %d cases", len(lists))
	}
	for _, path := range lists {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			t.Chdir(filepath.Dir(path))
			for line := range bytes.Lines(content) {
				var c check
				if err := json.Unmarshal(line, &c); err != nil {
					t.Fatal(err)
				}
				c.Refuses = c.Refuses || strings.Contains(path, "formula-") // their checks allow either
				c.repeat(t, c.verify(t))
			}
		})
	}
}

func TestEBAFromFlagsAlone(t *testing.T) {
	folder := os.Getenv("RISKKIT_EXPOSURES")
	if folder == "" {
		t.Skip("RISKKIT_EXPOSURES is not set")
	}
	loans := filepath.Join(t.TempDir(), "loans.csv")
	eba := ` --banks "` + filepath.Join(folder, "eba-2016/eba_exposures_2016.csv") + `" --banks-where Country=Total --banks-items Exposure --banks-values Total_Amount` +
		` --banks-column lent=Institutions --banks-column "capital=Common tier1 equity capital"`
	check{Run: "reconstruct" + eba, Refuses: true, Says: []string{"--borrowed-as-lent"}}.verify(t)
	check{Run: "reconstruct --borrowed-as-lent --out " + loans + eba}.verify(t)
	if out := (check{Run: "stress --model debtrank --loans " + loans + eba}).verify(t); strings.Count(out, "\n") != 52 {
		t.Errorf("want 51 banks in %s", out)
	}
	out := check{Run: "inspect --borrowed-as-lent" + eba}.verify(t)
	for _, want := range []string{`total,banks,"?51`, `total,lent,"?2022856\.582`, `total,capital,"?1238478\.600`, `total,total_assets,"?26852967\.84`} {
		if !regexp.MustCompile(want).MatchString(out) {
			t.Errorf("want %s in %s", want, out)
		}
	}
}

func TestInspectShowsARefusedReading(t *testing.T) {
	t.Chdir("testdata/inputs/negative-amounts")
	out := check{Run: "inspect --loans loans.csv", Refuses: true, Says: []string{"--negative"}}.verify(t)
	for _, want := range []string{"loans,encoding,\"\",utf-8", "loans,column,amount,amount", "loans,refused,"} {
		if !strings.Contains(out, want) {
			t.Errorf("want %s in %s", want, out)
		}
	}
}

func TestMisusedReadingFlags(t *testing.T) {
	for line, want := range map[string]string{
		"describe --loans x --where date": "COLUMN=VALUE", "describe --loans x --banks-scale 10": "--banks FILE is needed", "inspect": "is needed",
		"describe --loans x --banks y --banks-scale 0": "positive", "clear --loans x --bank A --losses-where a=b": "--losses FILE is needed",
	} {
		if status, _, errs := runLine(t, line); status != exitBadUsage || !strings.Contains(errs, want) {
			t.Errorf("%s: status %d, %s", line, status, errs)
		}
	}
}
