package shard

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/random/ensemble"
)

// A family is the shards that belong together: they are of the same study, divided into the same number of parts.
type family struct {
	first   *Shard
	paths   []string
	holder  map[int]string // the file of each shard
	repeats []string
	tallies []ensemble.Tally
}

// Merge adds up the shards in the files. Unless they are each shard of one
// study exactly once, it says what is wrong, and which shards to run again.
func Merge(paths []string) (ensemble.Study, []ensemble.Tally, error) {
	if len(paths) == 0 {
		return ensemble.Study{}, nil, errors.New("there are no shards to merge")
	}
	var faults []string
	var families []*family
	for _, path := range paths {
		s, err := read(path)
		if err != nil {
			faults = append(faults, path+" "+err.Error())
			continue
		}
		at := slices.IndexFunc(families, func(f *family) bool { return len(differences(f.first, s)) == 0 })
		if at < 0 {
			at, families = len(families), append(families, &family{first: s, holder: map[int]string{}, tallies: make([]ensemble.Tally, len(s.Tallies))})
		}
		families[at].add(path, s)
	}
	if len(families) == 0 {
		return ensemble.Study{}, nil, fmt.Errorf("cannot merge: %s; if those are the right files, run every shard again", summary(faults))
	}
	main := slices.MaxFunc(families, func(a, b *family) int { return len(a.holder) - len(b.holder) })
	for _, f := range families {
		for _, path := range f.paths {
			if f != main {
				faults = append(faults, fmt.Sprintf("%s is from another experiment than %s (it differs in %s)", path, main.paths[0], strings.Join(differences(main.first, f.first), ", ")))
			}
		}
	}
	if faults = append(faults, main.repeats...); len(faults) == 0 && len(main.holder) == main.first.Count {
		return main.first.Study(), main.tallies, nil
	}
	return ensemble.Study{}, nil, main.refusal(faults)
}

func (f *family) add(path string, s *Shard) {
	f.paths = append(f.paths, path)
	if other, ok := f.holder[s.Index]; ok {
		f.repeats = append(f.repeats, fmt.Sprintf("shard %d is repeated, in %s and %s", s.Index, other, path))
		return
	}
	f.holder[s.Index] = path
	for i, tally := range s.Tallies {
		f.tallies[i].Add(tally)
	}
}

// differences names the fields in which two shards' studies differ.
func differences(a, b *Shard) []string {
	fields := func(s *Shard) map[string]json.RawMessage {
		out := map[string]json.RawMessage{"the number of shards": []byte(strconv.Itoa(s.Count)), "shocked": nil, "finite": nil}
		e := s.Experiment
		out["loan_exponent"], e.Network.LoanExponent = fmt.Append(nil, e.Network.LoanExponent), 0
		data, _ := json.Marshal(e) // it was read from JSON
		_ = json.Unmarshal(data, &out)
		return out
	}
	x, y := fields(a), fields(b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(x)), func(name string) bool { return slices.Equal(x[name], y[name]) })
}

// refusal returns the error for a merge that cannot be made. It lists the missing shards as sbatch --array takes them.
func (f *family) refusal(faults []string) error {
	var missing []string
	for index := 1; index <= f.first.Count; index++ {
		from := index
		for index <= f.first.Count && f.holder[index] == "" {
			index++
		}
		if index == from+1 {
			missing = append(missing, strconv.Itoa(from))
		} else if index > from {
			missing = append(missing, fmt.Sprintf("%d-%d", from, index-1))
		}
	}
	advice := "leave out the extra files; no shard needs to run again"
	if len(missing) > 0 {
		advice = fmt.Sprintf("missing shards, of %d, to run again: %s", f.first.Count, strings.Join(missing, ","))
	}
	if len(faults) > 0 {
		advice = summary(faults) + "; " + advice
	}
	return errors.New("cannot merge: " + advice)
}

func summary(faults []string) string {
	const most = 10
	if len(faults) > most {
		faults = append(faults[:most], fmt.Sprintf("%d more files are at fault", len(faults)-most))
	}
	return strings.Join(faults, "; ")
}
