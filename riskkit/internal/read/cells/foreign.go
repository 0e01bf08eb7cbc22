package cells

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

const (
	fromRData = `in R, load("FILE") and then write.csv(NAME, "table.csv")`
	fromRDS   = `in R, write.csv(readRDS("FILE"), "table.csv")`
	resave    = "open it in a spreadsheet, and save it as .xlsx or CSV"
	unpack    = "unpack it, or pipe it to standard input"
)

func inPandas(function string) string {
	return "in Python, pandas." + function + `("FILE").to_csv("table.csv", index=False)`
}

// The first bytes of files that are compressed with xz and with Zstandard.
const xz, zstd = "\xfd7zXZ\x00", "\x28\xb5\x2f\xfd"

// foreign lists formats that are not read, by how their files start.
var foreign = []struct {
	starts     []string
	extensions []string // if any, the file needs one of these too
	name, way  string
}{
	{[]string{"RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n", "RDB2\n", "RDB3\n"}, nil, "R data", fromRData},
	{[]string{"X\n\x00\x00\x00", "B\n\x02\x00\x00", "B\n\x03\x00\x00"}, nil, "R data", fromRDS},
	{[]string{"BZh", xz, zstd}, []string{".rda", ".rdata"}, "R data", fromRData},
	{[]string{"BZh", xz, zstd, "A\n2\n", "A\n3\n"}, []string{".rds"}, "R data", fromRDS},
	{[]string{"BZh91AY&SY", xz, zstd, "7z\xbc\xaf", "Rar!\x1a"}, nil,
		"a compressed file, or compressed R data", unpack + "; or " + fromRData},
	{[]string{"ARROW1\x00", "FEA1\x00"}, nil, "an Arrow or Feather file", inPandas("read_feather")},
	{[]string{"\xd0\xcf\x11\xe0", "\x09\x08\x10\x00\x00\x06", "\x09\x04\x06\x00"}, nil,
		"an old .xls workbook, or one with a password", resave},
	{[]string{"<stata_dta>", "\x71\x02\x01\x00", "\x72\x02\x01\x00", "\x73\x02\x01\x00"}, nil,
		"a Stata file", inPandas("read_stata")},
	{[]string{"$FL2@(#)", "$FL3@(#)"}, nil, "an SPSS file", inPandas("read_spss")},
	{[]string{strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60"}, nil, "a SAS file", inPandas("read_sas")},
	{[]string{"MATLAB 5.0 MAT", "MATLAB 7.3 MAT"}, nil,
		"a MATLAB file", `in MATLAB, load("FILE") and then writematrix(NAME, "table.csv")`},
	{[]string{"\x93NUMPY"}, nil,
		"a NumPy array", `in Python, numpy.savetxt("table.csv", numpy.load("FILE"), delimiter=",")`},
	{[]string{"\x80\x02", "\x80\x03", "\x80\x04\x95", "\x80\x05\x95"}, nil,
		"a Python pickle", "if you trust it, " + inPandas("read_pickle")},
	{[]string{"\x89HDF\r\n"}, nil, "an HDF5 file", inPandas("read_hdf")},
	{[]string{"SQLite format 3\x00"}, nil, "an SQLite database", `sqlite3 -header -csv "FILE" "select * from NAME"`},
	{[]string{"%PDF-"}, nil, "a PDF document", "copy its table into a spreadsheet"},
	{[]string{"%%MatrixMarket"}, []string{".mtx"}, "a Matrix Market file",
		`in Python, numpy.savetxt("table.csv", scipy.io.mmread("FILE").toarray(), delimiter=",")`},
	{[]string{"*Vertices ", "*vertices ", "*Network "}, []string{".net", ".paj"},
		"a Pajek network", `in Python, networkx.write_gexf(networkx.read_pajek("FILE"), "loans.gexf")`},
	{[]string{"version https://git-lfs"}, nil, "a Git LFS pointer", "fetch the file that it stands for with git lfs pull"},
}

// foreignFormat names a file that is in a format which is not read, and says how to convert it.
func foreignFormat(path string, sample []byte) error {
	extension := strings.ToLower(filepath.Ext(path))
	refuse := func(name, way string) error {
		return fmt.Errorf("this is %s, which riskkit does not read; to convert it: %s",
			name, strings.ReplaceAll(way, "FILE", filepath.ToSlash(path)))
	}
	for _, f := range foreign {
		starts := slices.ContainsFunc(f.starts, func(start string) bool { return bytes.HasPrefix(sample, []byte(start)) })
		if starts && (f.extensions == nil || slices.Contains(f.extensions, extension)) {
			return refuse(f.name, f.way)
		}
	}
	const opening = 512 // bytes, within which a format that is text shows what it is
	start := bytes.ToLower(bytes.TrimLeft(sample[:min(len(sample), opening)], "\ufeff \t\r\n"))
	switch has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }; {
	case has("<!doctype html"), has("<html"), has("<table"):
		return refuse("a web page", "download the raw file, or "+resave)
	case has("<?xml") && bytes.Contains(start, []byte("excel.sheet")):
		return refuse("an Excel 2003 XML workbook", resave)
	case jsonRecords().Match(start):
		return refuse("a JSON list of records", inPandas("read_json"))
	case edgeDictionary().Match(start):
		return refuse("a networkx edge list with attributes", `in Python, networkx.write_gexf(`+
			`networkx.read_edgelist("FILE", create_using=networkx.MultiDiGraph), "loans.gexf")`)
	case dotGraph().Match(start):
		return refuse("a Graphviz graph", `gv2gml "FILE" > loans.gml`)
	}
	return nil
}

var (
	jsonRecords    = pattern.Lazy(`^\[\s*\{\s*"`)
	edgeDictionary = pattern.Lazy(`^[^\s,;]+ [^\s,;]+ \{'\w+': `)
	dotGraph       = pattern.Lazy(`^(/\*[^*]*\*/\s*)?(strict )?(di)?graph( [^\s,;{]+)?\s*\{`)
)
