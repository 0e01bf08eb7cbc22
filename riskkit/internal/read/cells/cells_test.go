package cells

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// listing gives each row as its line and cells, with what a workbook adds, and then the notes or the error.
func listing(s Source) string {
	var out strings.Builder
	err := Read(s, func(tables []*Table) error {
		t := tables[0]
		defer func() { out.WriteString(strings.Join(t.Notes.In(note.Flags), " ")) }()
		return t.Each(func(r *Row) error {
			fmt.Fprintf(&out, "%d:", r.Line)
			for i := range r.Cells {
				if out.WriteString(t.Label(r, i)); r.Kind(i) > Number {
					fmt.Fprintf(&out, "<%v>", r.Kind(i))
				}
				out.WriteString("|")
			}
			return nil
		})
	})
	if err != nil {
		return err.Error()
	}
	return out.String()
}

func from(content string) Source { return Source{Path: "f", Reader: strings.NewReader(content)} }

func zipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return out.String()
}

func expect(t *testing.T, cases map[string]string) {
	t.Helper()
	for content, want := range cases {
		if got := listing(from(content)); !strings.Contains(got, want) {
			t.Errorf("%.60q: got %.300s, want %s", content, got, want)
		}
	}
}

func TestText(t *testing.T) {
	expect(t, map[string]string{
		"a;b\r\n\r\n \"c\nd\" ;'=1\r\ne;f": "1:a|b|3:c\nd|=1|5:e|f|", "a  b\n c d \n": "1:a|b|2:c|d|", "sep=:\na:b\n": "2:a|b|",
		zipped("a,b\n"): "1:a|b|", zipped("a,b\nc,d\n")[:24]: "gzip file is damaged", "\xff\xfea\x00,\x00b\x00": "1:a|b|",
		"graph [ directed 1 node [ id 1 label \"\xe9\" ] node [ id 2 label \"B\" ] edge [ source 1 target 2 w 5 ] ]": "source|target|direction|w|1:é|B|directed|5|",
		strings.Repeat("x", 1<<17): "limit of 65536 bytes", strings.Repeat("1,", 200_000): "limit of 100000 columns",
	})
	if _, err := io.ReadAll(&limitedReader{strings.NewReader("abc"), 2}); err == nil {
		t.Error("a stream over the limit was cut short without an error")
	}
}

func TestRowsDoNotDependOnHowBytesArrive(t *testing.T) {
	content := strings.Repeat("a,b\r\n\"c,\"\"\",é\rd e,\n", 20_000)
	whole, slow := listing(from(content)), listing(Source{Path: "f", Reader: iotest.HalfReader(strings.NewReader(content))})
	if whole != slow || !strings.HasSuffix(whole, "59998:a|b|59999:c,\"|é|60000:d e||") || strings.Count(whole, ":") != 60_000 {
		t.Errorf("the rows end in %q and %q", whole[len(whole)-50:], slow[len(slow)-50:])
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	expect(t, map[string]string{
		zipped("RDX3\nX\n\x00\x00\x00\x03"): `R data, which riskkit does not read; to convert it: in R, load("f")`, zipped("X\n\x00\x00\x00\x03"): "readRDS",
		"\xfd7zXZ\x00\x00": "R data", "BZh91AY&SY": "R data", "PAR1\x15\x04": "riskkit/parquet", "\xd0\xcf\x11\xe0\xa1\xb1": "old .xls", "<!DOCTYPE html>": "web page",
		archive(map[string]string{"content.xml": ""}): "OpenDocument", archive(map[string]string{"a.csv": ""}): `holds "a.csv"`, "PAR1,b\n": "1:PAR1|b|",
	})
}

func archive(parts map[string]string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range parts {
		part, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = io.WriteString(part, content)
	}
	_ = w.Close()
	return out.String()
}

const (
	someStrings = `<sst><si><r><t>Al</t></r><r><t>der_x0021_</t></r><rPh><t>no</t></rPh></si></sst>`
	someStyles  = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="dd\.mm\.yyyy"/>` +
		`<numFmt numFmtId="166" formatCode="[Red]#,##0.0 &quot;m days&quot;"/></numFmts>` +
		`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="9"/><xf numFmtId="22"/></cellXfs></styleSheet>`
)

func book(sheet, sharedStrings, styles string) string {
	return archive(map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/s.xml"/></Relationships>`,
		"xl/s.xml":                   sheet, "xl/sharedStrings.xml": sharedStrings, "xl/styles.xml": styles,
	})
}

func sheet(rows, after string) string {
	return "<worksheet><sheetData>" + rows + "</sheetData>" + after + "</worksheet>"
}

var sheets = map[string]string{
	sheet(`<row r="2"><c r="B2" t="s"><v>0</v></c><c s="3"><v>1.25</v></c><c t="str"><f>A1</f><v></v></c></row>`, ""):     "2:|Alder!|1.25|",
	sheet(`<row><c s="2"><v>45419</v></c><c s="5"><v>45419.5</v></c><c s="4"><v>0.05</v></c></row>`, ""):                  "2024-05-07<a date or time>|2024-05-07 12:00:00<a date or time>|0.05<formatted",
	sheet(`<row><c t="b"><v>1</v></c><c t="e"><v>#REF!</v></c><c><f>A1</f></c><c><f>A1</f><v>2</v></c></row>`, ""):        "TRUE<a truth value>|#REF!<an error>|=…<a formula without a saved result>|2|",
	sheet(`<row><c s="1"><v>7</v></c><c><v>8</v></c></row><row><c r="B2"><v>7</v></c></row>`, `<mergeCell ref="A1:A2"/>`): "1:007|8|2:007|007|",
	sheet(`<row><c><v>1</v></c></row><row hidden="1"><c><v>2</v></c></row>`, ""):                                          "line 2: read 1 hidden row like any other",
	sheet(`<row><c><v>1</v></c></row>`, `<cols><col min="1" max="1" hidden="true"/></cols>`):                              "hidden columns",
	sheet(`<row><c t="s"><v>1</v></c></row>`, ""):                                                                         "damaged",
	sheet(`<row r="2"/><row r="1"/>`, ""):                                                                                 "out of order",
	sheet(`<row><c r="ZZZZ1"/></row>`, ""):                                                                                "no cell",
	sheet(`<row><c><v>1</v></row>`, ""):                                                                                   "damaged",
	sheet(strings.Repeat("<a>", 100), ""):                                                                                 "nested more than 64",
	`<worksheet><sheetData><row><c><v>1</v></c></row>`:                                                                    "damaged",
	``: "damaged",
}

func TestWorkbooks(t *testing.T) {
	cases, plain := map[string]string{}, sheet(`<row><c><v>1234</v></c></row>`, "")
	for content, want := range sheets {
		cases[book(content, someStrings, someStyles)] = want
	}
	cases[book(plain, someStrings[:20], someStyles)] = "damaged"
	cases[strings.Replace(book(plain, someStrings, someStyles), "1234", "1284", 1)] = "checksum"
	var huge bytes.Buffer
	w := zip.NewWriter(&huge)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: maxWorkbookBytes + 1}); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	cases[huge.String()] = "limit of 1 GiB unpacked"
	expect(t, cases)
	named := from(book(plain, someStrings, someStyles))
	if named.Worksheet = "Loans"; !strings.Contains(listing(named), `no worksheet "Loans" among "S"`) {
		t.Error("a missing worksheet was not named")
	}
}

// checkRows asserts what later stages rely on.
func checkRows(t *testing.T, s Source) {
	t.Helper()
	err := Read(s, func(tables []*Table) error {
		return tables[0].Each(func(r *Row) error {
			if text := strings.Join(r.Cells, ","); r.Line < 1 || r.Filled() == 0 || !utf8.ValidString(text) {
				t.Fatalf("line %d has %q", r.Line, text)
			}
			return nil
		})
	})
	if err != nil && !strings.HasPrefix(err.Error(), "f") {
		t.Fatalf("the error %q does not name the file", err)
	}
}

func FuzzWorkbook(f *testing.F) {
	for content := range sheets {
		f.Add(content, someStrings, someStyles)
	}
	f.Fuzz(func(t *testing.T, sheet, sharedStrings, styles string) {
		checkRows(t, from(book(sheet, sharedStrings, styles)))
	})
}

func FuzzCells(f *testing.F) {
	for i, content := range []string{"a;b\r\n\"c\";\xe9", zipped("a,b"), "\xff\xfea\x00", `{"nodes":[{"id":1}],"links":[]}`, book(sheet("", ""), "<sst/>", "<a/>")} {
		f.Add(content, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, settings uint8) {
		s := from(content)
		s.Encoding, s.Nodes = []string{"", "", "utf-8", "shift_jis"}[settings%4], settings&4 != 0
		checkRows(t, s)
	})
}
