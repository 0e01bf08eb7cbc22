package frame

import (
	"errors"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// InnerJoin pairs the rows of f and other that agree in the key columns. The
// result has the columns of f and then the rest of other's. Where f has a name
// already, other's column gets a number, as in probability_2, and a note says so.
// A missing key matches nothing.
func (f *Frame) InnerJoin(other *Frame, keys ...string) *Frame {
	return f.join(other, keys, false, false)
}

// LeftJoin is [Frame.InnerJoin] with the rows of f that have no match.
func (f *Frame) LeftJoin(other *Frame, keys ...string) *Frame {
	return f.join(other, keys, true, false)
}

// RightJoin is [Frame.InnerJoin] followed by the rows of other that have no match.
func (f *Frame) RightJoin(other *Frame, keys ...string) *Frame {
	return f.join(other, keys, false, true)
}

// OuterJoin is [Frame.InnerJoin] with the rows of both frames that have no match.
func (f *Frame) OuterJoin(other *Frame, keys ...string) *Frame {
	return f.join(other, keys, true, true)
}

func (f *Frame) join(other *Frame, keys []string, keepLeft, keepRight bool) *Frame {
	leftKeys, rightKeys, err := joinKeys(f, other, keys)
	if err != nil {
		return Failed(err)
	}
	groups, index := groupRows(rightKeys, other.Len())
	var left, right []int
	matched := make([]bool, other.Len())
	for i := range f.Len() {
		key, complete := rowKey(leftKeys, i)
		if at, ok := index[key]; ok && complete {
			for _, j := range groups[at] {
				left, right, matched[j] = append(left, i), append(right, j), true
			}
		} else if keepLeft {
			left, right = append(left, i), append(right, absent)
		}
	}
	keyRows := slices.Clone(left) // into the keys of f stacked on those of other
	for j := range matched {
		if keepRight && !matched[j] {
			left, right, keyRows = append(left, absent), append(right, j), append(keyRows, f.Len()+j)
		}
	}
	columns := takeAll(f.columns, left)
	for k, name := range keys {
		both, err := stack(leftKeys[k], rightKeys[k])
		if err != nil {
			return Failed(err)
		}
		columns[slices.Index(f.Names(), name)] = both.take(keyRows)
	}
	added, notes := takeAll(other.Drop(keys...).columns, right), note.Of(other)
	taken := append(f.Names(), other.Names()...)
	var renamed []string
	for i, c := range added {
		if !slices.Contains(f.Names(), c.name) {
			continue
		}
		added[i].name = numbered(c.name, taken)
		taken, renamed = append(taken, added[i].name), append(renamed, added[i].name)
	}
	if renamed != nil {
		notes.Add(note.Plain, "Where both tables had a column, the second one's is numbered: %s.", words.List(renamed))
	}
	return note.On(f.derived(append(columns, added...)), notes...)
}

// numbered returns the first of name_2, name_3 and so on that is not taken.
func numbered(name string, taken []string) string {
	for n := 2; ; n++ {
		if free := fmt.Sprintf("%s_%d", name, n); !slices.Contains(taken, free) {
			return free
		}
	}
}

func joinKeys(f, other *Frame, keys []string) (left, right []Column, err error) {
	if left, err = f.named(keys); err != nil {
		return nil, nil, err
	}
	if right, err = other.named(keys); err != nil {
		return nil, nil, err
	}
	if len(keys) == 0 {
		return nil, nil, errors.New("a join needs at least one key column")
	}
	for k, a := range left {
		if b := right[k]; a.kind != b.kind && (!a.numeric() || !b.numeric()) {
			return nil, nil, fmt.Errorf("key %q is %v in one frame and %v in the other", a.name, a.kind, b.kind)
		}
	}
	return left, right, nil
}
