package report

import (
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

func (s *study) reading() section {
	const most = 30
	out := section{Heading: "How the files were read", Text: []prose{say("Check the totals and the role of each column " +
		"here. A wrong column gives wrong findings that look as sure as right ones.")}}
	for input, part := range s.Reading.Split("input") {
		rows := condensed(rowsOf(part))
		t := newTable(s, "reading-"+input, part, first(rows, most), len(rows), textField("What", "what"),
			textField("How it was read", "value"))
		t.Caption = "The " + strings.NewReplacer("banks", "balance sheets", "known", "known loans").Replace(input)
		out.Tables = append(out.Tables, t)
	}
	return out
}

// condensed puts all that describes a file's format in one row, and so too the
// columns that were left out for one reason. Notes have their own section.
func condensed(facts []row) (rows []row) {
	var format []string
	left := map[string][]string{}
	for _, fact := range facts {
		property, subject, value := fact.text("property"), fact.text("subject"), fact.text("value")
		switch key := property + value; {
		case property == "note":
		case property == "file":
			format = append(format, value)
		case slices.Contains([]string{"format", "encoding", "separator", "worksheet", "layout", "header line", "labels",
			"decimal mark"}, property):
			format = append(format, property+": "+value)
		case strings.HasPrefix(value, "left out"):
			if left[key] = append(left[key], subject); len(left[key]) == 1 {
				rows = append(rows, row{"key": key, "what": property, "value": value})
			}
		case property == "column", property == "item":
			rows = append(rows, row{"what": property + " " + words.Quote(subject), "value": value})
		case subject != "":
			rows = append(rows, row{"what": property + ": " + subject, "value": readable(value)})
		default:
			rows = append(rows, row{"what": property, "value": value})
		}
	}
	for _, r := range rows {
		if subjects := left[r.text("key")]; subjects != nil {
			r["what"] = r.text("what") + pick(len(subjects) > 1, "s ", " ") + words.List(subjects)
		}
	}
	return slices.Insert(rows, 0, row{"what": "file", "value": strings.Join(format, "; ")})
}

// readable rounds a total as the rest of the page does.
func readable(value string) string {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return number(x)
	}
	return value
}
