package letters

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
)

// The shapes are from Unicode's chart of Arabic Presentation Forms-A and -B.
func TestLettersAreJoinedAndOrdered(t *testing.T) {
	const bank, misr = "\ufeda\ufee8\ufe91", "\ufeae\ufebc\ufee3"
	for text, want := range map[string]string{
		"بنك مصر":                misr + " " + bank,
		"الأهلي":                 "\ufef2\ufee0\ufeeb\ufef7\ufe8d", // alif stands apart, and lām and alif are one shape
		"بَنك":                   "\ufeda\ufee8\u064e\ufe91",
		"پاک":                    "\ufb8e\ufe8e\ufb58",
		"بنك (مصر) 12":           "12 (" + misr + ") " + bank,
		"بنك HSBC مصر":           misr + " HSBC " + bank,
		"To بنك 12 مصر and back": "To " + misr + " 12 " + bank + " and back",
		"בנק":                    "קנב",
		"Cre\u0301dit 银行":        "Crédit 银行",
	} {
		if got := leftToRight(joined(text)); got != want {
			t.Errorf("%s: got %+q, want %+q", text, got, want)
		}
	}
}

func TestALetterComesFromAnotherFontOrIsReported(t *testing.T) {
	main, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	var file bytes.Buffer
	// Liberation has Hebrew and Go Regular does not. Neither has Chinese.
	if _, err := font.DefaultCache.Lookup(plot.DefaultFont, 10).Face.WriteSourceTo(nil, &file); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string][]byte{"BrokenSans.ttf": []byte("no font"), "Sans.ttf": file.Bytes()} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	line := (&library{folders: []string{folder, filepath.Join(folder, "absent")}}).set("Aבנק银", main)
	if len(line.Runs) != 3 || line.Runs[1].Font == main || line.Runs[1].Text != "קנב" || line.Runs[2] != (Run{main, "□"}) ||
		!slices.Equal(line.Missing, []rune("银")) {
		t.Errorf("got %+v", line)
	}
}

func TestAScriptThatNeedsShapingIsNeverPassedInSilence(t *testing.T) {
	line := Set("बैंक", font.DefaultCache.Lookup(plot.DefaultFont, 10).Face)
	if len(line.Missing) != 4 && !slices.Equal(line.Unshaped, []string{"Devanagari"}) {
		t.Errorf("got %+v", line)
	}
}
