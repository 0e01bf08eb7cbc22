package xlsx

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strings"
)

// A workbook is a ZIP archive of XML files, which the standard (ECMA-376) calls parts. The few that plain tables need
// are written here, row by row, and the tests read them back with excelize. Writing with that library would hold about
// 700 bytes for each cell, and its tables would delay the start of every command.

const (
	schemas       = "http://schemas.openxmlformats.org/"
	spreadsheet   = schemas + "spreadsheetml/2006/main"
	relationships = schemas + "officeDocument/2006/relationships"

	// Style 0 is plain, and style 1 is bold. Excel insists on these two fills, and on one border.
	styles = `<styleSheet xmlns="` + spreadsheet + `"><fonts>` +
		`<font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>` +
		`<cellXfs><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>` +
		`<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
	frozenHeader = `<sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`
)

// An archive is a workbook that is being written. It keeps its first error.
type archive struct {
	zip  *zip.Writer
	part *bufio.Writer
	err  error

	texts   []string // each text is stored once, and cells give its number
	numbers map[string]int
}

func (a *archive) printf(format string, args ...any) {
	if a.err == nil {
		_, a.err = fmt.Fprintf(a.part, format, args...)
	}
}

// start ends one part and begins the next.
func (a *archive) start(name, format string, args ...any) {
	if a.err = cmp.Or(a.err, a.part.Flush()); a.err == nil {
		var part io.Writer
		part, a.err = a.zip.Create(name)
		a.part.Reset(part)
	}
	a.printf(xml.Header+format, args...)
}

func writeWorkbook(w io.Writer, sheets []worksheet) error {
	const (
		kind     = `<Override PartName="/xl/%s.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.%s+xml"/>`
		link     = `<Relationship Id="rId%d" Type="` + relationships + `/%s" Target="%s.xml"/>`
		linkList = `<Relationships xmlns="` + schemas + `package/2006/relationships">%s</Relationships>`
	)
	// Every part but the workbook's own is listed twice: with its kind, and as a link from the workbook.
	kinds, links, names := fmt.Sprintf(kind, "workbook", "sheet.main"), "", ""
	list := func(id int, part, role string) {
		kinds, links = kinds+fmt.Sprintf(kind, part, role), links+fmt.Sprintf(link, id, role, part)
	}
	for i, s := range sheets {
		list(i+1, fmt.Sprint("worksheets/sheet", i+1), "worksheet")
		names += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, escaped(s.name), i+1)
	}
	list(len(sheets)+1, "styles", "styles")
	list(len(sheets)+2, "sharedStrings", "sharedStrings")

	a := &archive{zip: zip.NewWriter(w), part: bufio.NewWriter(nil), numbers: map[string]int{}}
	a.start("[Content_Types].xml", `<Types xmlns="%spackage/2006/content-types"><Default Extension="xml" ContentType="application/xml"/>`+
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>%s</Types>`, schemas, kinds)
	a.start("_rels/.rels", linkList, fmt.Sprintf(link, 1, "officeDocument", "xl/workbook"))
	a.start("xl/_rels/workbook.xml.rels", linkList, links)
	a.start("xl/workbook.xml", `<workbook xmlns="%s" xmlns:r="%s"><bookViews><workbookView/></bookViews><sheets>%s</sheets></workbook>`,
		spreadsheet, relationships, names)
	a.start("xl/styles.xml", styles)
	for i, s := range sheets {
		a.writeSheet(i+1, s)
	}
	a.start("xl/sharedStrings.xml", `<sst xmlns="%s">`, spreadsheet)
	for _, text := range a.texts {
		a.printf(`<si><t xml:space="preserve">%s</t></si>`, escaped(text))
	}
	a.printf("</sst>")
	return cmp.Or(a.err, a.part.Flush(), a.zip.Close())
}

func (a *archive) writeSheet(number int, s worksheet) {
	a.start(fmt.Sprintf("xl/worksheets/sheet%d.xml", number), `<worksheet xmlns="%s"><dimension ref="A1:%s%d"/>%s`,
		spreadsheet, columnLetters(len(s.widths)), s.table.Len()+1, frozenHeader)
	var letters []string
	a.printf("<cols>")
	for j, width := range s.widths {
		letters = append(letters, columnLetters(j+1))
		a.printf(`<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, j+1, width)
	}
	a.printf("</cols><sheetData>")
	a.err = s.eachRow(func(row int, values []any) error {
		a.printf(`<row r="%d">`, row)
		for j, value := range values {
			a.writeCell(letters[j], row, value)
		}
		a.printf("</row>")
		return a.err
	})
	a.printf("</sheetData></worksheet>")
}

func (a *archive) writeCell(column string, row int, value any) {
	if x, ok := value.(float64); ok && math.IsInf(x, 0) {
		value = fmt.Sprint(x)
	}
	attributes := ""
	switch v := value.(type) {
	case nil:
		return
	case bool:
		if attributes, value = ` t="b"`, 0; v {
			value = 1
		}
	case string:
		if _, known := a.numbers[v]; !known {
			a.numbers[v], a.texts = len(a.texts), append(a.texts, v)
		}
		attributes, value = ` t="s"`, a.numbers[v]
	}
	if row == 1 {
		attributes += ` s="1"`
	}
	a.printf(`<c r="%s%d"%s><v>%v</v></c>`, column, row, attributes, value) // %v keeps every digit of a float
}

// columnLetters counts A to Z and then AA, from 1.
func columnLetters(column int) string {
	if column == 0 {
		return ""
	}
	return columnLetters((column-1)/26) + string(rune('A'+(column-1)%26))
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder cannot fail
	return out.String()
}
