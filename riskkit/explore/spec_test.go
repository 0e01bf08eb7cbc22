package explore_test

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// A spec is the parts of a specification that the tests read.
type spec struct {
	Description string
	Datasets    map[string]string
	Usermeta    struct{ Controls []string }
	Params      []struct{ Name, Expr string }
}

func parseSpec(text []byte) (s spec) {
	must(0, json.Unmarshal(text, &s))
	return s
}

// A row has NaN for a missing value.
type row map[string]float64

func (s spec) rows(dataset string) (rows []row) {
	lines := strings.Split(s.Datasets[dataset], "\n")
	fields := strings.Split(lines[0], ",")
	for _, line := range lines[1:] {
		r := row{}
		for i, cell := range strings.Split(line, ",") {
			if r[fields[i]] = math.NaN(); cell != "" {
				r[fields[i]] = must(strconv.ParseFloat(cell, 64))
			}
		}
		rows = append(rows, r)
	}
	return rows
}

// chosen returns the rows of a dataset at some levels of the controls.
func chosen(rows []row, levels []int) (out []row) {
rows:
	for _, r := range rows {
		for i, level := range levels {
			if at, ok := r["c"+strconv.Itoa(i)]; ok && at != float64(level) {
				continue rows
			}
		}
		out = append(out, r)
	}
	return out
}

// near allows for the digits that a specification keeps.
func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want)+1e-300 }
