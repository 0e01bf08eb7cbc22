package cells

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// Our reader and excelize's must find the same value, of the same kind, in every cell of a workbook.
func TestWorkbooksAgainstExcelize(t *testing.T) {
	values := rapid.OneOf(
		rapid.StringMatching(`[!-~é𠮷]([ -~é𠮷\n]{0,8}[!-~é])?`).AsAny(), rapid.SampledFrom([]any{"1.234", "007", "=A1", "_x0041_", true, false}),
		rapid.Int64Range(-1e12, 1e12).AsAny(), rapid.Float64Range(-1e9, 1e9).AsAny(), rapid.Float64Range(1e-30, 1e30).AsAny(),
		rapid.Map(rapid.IntRange(0, 20_000), func(day int) any { return time.Date(1990, 1, day, 0, 0, 0, 0, time.UTC) }),
	)
	rapid.Check(t, func(t *rapid.T) {
		book := excelize.NewFile()
		written := rapid.MapOfN(rapid.StringMatching(`A?[A-D][1-9]`), values, 1, 20).Draw(t, "cells")
		for cell, value := range written {
			if err := book.SetCellValue("Sheet1", cell, value); err != nil {
				t.Fatal(err)
			}
		}
		content, _ := book.WriteToBuffer()
		theirs, err := excelize.OpenReader(strings.NewReader(content.String()))
		if err != nil {
			t.Fatal(err)
		}
		found := 0
		err = Read(from(content.String()), func(tables []*Table) error {
			return tables[0].Each(func(r *Row) error {
				found += r.Filled()
				for column := range r.Cells {
					cell, _ := excelize.CoordinatesToCellName(column+1, r.Line)
					raw, _ := theirs.GetCellValue("Sheet1", cell, excelize.Options{RawCellValue: true})
					if !agrees(r.Cells[column], r.Kind(column), raw, written[cell]) {
						return fmt.Errorf("%s is %q, %v, but excelize reads %q", cell, r.Cells[column], r.Kind(column), raw)
					}
				}
				return nil
			})
		})
		if err != nil || found != len(written) {
			t.Fatalf("found %d of %d cells: %v", found, len(written), err)
		}
	})
}

func agrees(text string, kind Kind, raw string, written any) bool {
	theirs, _ := strconv.ParseFloat(raw, 64)
	switch written.(type) {
	case nil:
		return text == ""
	case string:
		return kind == Text && text == raw
	case bool:
		return kind == Boolean && (text == "TRUE") == (raw == "1")
	case time.Time:
		day, _ := excelize.ExcelDateToTime(theirs, false)
		return kind == Date && text == day.Format(time.DateOnly)
	}
	ours, err := strconv.ParseFloat(text, 64)
	return kind == Number && err == nil && ours == theirs
}

func TestFormulasStoredAsZero(t *testing.T) {
	const zero, seven = `<c><f>A2</f><v>0</v></c>`, `<c><f>A2</f><v>7</v></c>`
	for _, c := range []struct{ cells, calculation, want string }{
		{zero + `<c><v>0</v></c>`, `fullCalcOnLoad="1"`, "=…<a formula without a saved result>|0|"},
		{zero + seven, `fullCalcOnLoad="1"`, "1:0|7|f, worksheet \"S\", line 1: read 1 formula as the 0 stored"},
		{zero + zero, "", "read 2 formulas as the 0 stored"},
		{zero + seven, "", "1:0|7|"},
	} {
		got := listing(from(archive(map[string]string{
			"_rels/.rels":              `<Relationships><Relationship Type="x/officeDocument" Target="/Book/Main.xml"/></Relationships>`,
			"book/main.xml":            `<workbook><sheets><sheet name="S" id="a"/></sheets><calcPr ` + c.calculation + `/></workbook>`,
			"book/_rels/main.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="../a%20b.xml"/></Relationships>`,
			"a b.xml":                  sheet("<row>"+c.cells+"</row>", ""),
		})))
		if !strings.Contains(got, c.want) || strings.HasSuffix(c.want, "|") && !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %s", c.cells, got)
		}
	}
}
