package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func drawRows(random *rand.Rand, n int) []Row {
	rows := make([]Row, n)
	for i := range rows {
		for lane := range Lanes {
			rows[i][lane] = random.Float64()
		}
	}
	return rows
}

// A product has numbers that single precision holds exactly, and a tile of
// losses beyond its end that no kernel may touch.
type product struct {
	loss, steps, want []Row
	tiles             []Column
	singleTiles       []SingleColumn
	singleSteps       []SingleRow
	active            []uint8
}

const scale = 0x1p-40

func drawProduct(random *rand.Rand, tiles, borrowers int) product {
	p := product{
		loss: drawRows(random, (tiles+1)*Height), steps: make([]Row, borrowers), singleSteps: make([]SingleRow, borrowers),
		tiles: make([]Column, tiles*borrowers), singleTiles: make([]SingleColumn, tiles*borrowers),
	}
	for j := range borrowers {
		if random.IntN(4) > 0 {
			p.active = append(p.active, uint8(j))
		}
		for lane := range Lanes {
			p.singleSteps[j][lane] = random.Float32()
			p.steps[j][lane] = float64(p.singleSteps[j][lane])
		}
	}
	for c := range p.tiles {
		for i := range Height {
			p.singleTiles[c][i] = random.Float32() / scale
			p.tiles[c][i] = float64(p.singleTiles[c][i]) * scale
		}
	}
	p.want = slices.Clone(p.loss)
	for lender := range tiles * Height {
		for _, j := range p.active {
			for lane := range Lanes {
				p.want[lender][lane] += p.tiles[lender/Height*borrowers+int(j)][lender%Height] * p.steps[j][lane]
			}
		}
	}
	return p
}

// check compares each kernel with the plain product, and the assembly kernels with each other.
func (p product) check(t *testing.T, kernels []Kernel, tolerance float64, multiply func(Kernel, []Row)) {
	t.Helper()
	var first []Row
	for _, k := range kernels {
		got := slices.Clone(p.loss)
		multiply(k, got[:len(got)-Height])
		for i := range got {
			for lane, want := range p.want[i] {
				if !(math.Abs(got[i][lane]-want) <= tolerance*want) {
					t.Fatalf("%s, %d borrowers: lender %d, lane %d is %v, want %v", k.Name, len(p.steps), i, lane, got[i][lane], want)
				}
			}
		}
		if first == nil {
			first = got
		} else if k.Name != "portable" && !slices.Equal(got, first) {
			t.Errorf("%s and %s give different bytes", k.Name, kernels[0].Name)
		}
	}
}

func TestProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	single := slices.DeleteFunc(Available(), func(k Kernel) bool { return !k.HasSingle() })
	for _, tiles := range []int{0, 1, 3, 17} {
		for _, borrowers := range []int{0, 1, 2, 7, 33, 95, 256} {
			p := drawProduct(random, tiles, borrowers)
			p.check(t, Available(), 1e-14, func(k Kernel, loss []Row) { k.Multiply(loss, p.tiles, p.steps, p.active) })
			p.check(t, single, 2e-6, func(k Kernel, loss []Row) { k.MultiplySingle(loss, p.singleTiles, p.singleSteps, p.active, scale) })
		}
	}
}

func TestSizesAreChecked(t *testing.T) {
	k := Available()[0]
	for name, call := range map[string]func(){
		"part of a tile":   func() { k.Multiply(make([]Row, 5), make([]Column, 2), make([]Row, 2), []uint8{0}) },
		"too few columns":  func() { k.Multiply(make([]Row, 12), make([]Column, 3), make([]Row, 2), []uint8{0}) },
		"no such borrower": func() { k.Multiply(make([]Row, 6), make([]Column, 2), make([]Row, 2), []uint8{2}) },
		"no state":         func() { k.Respond(&Banks{Lines: make([]Line, 1)}, &Row{}, 1, 0) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestRespond(t *testing.T) {
	const limit, negligible = 1.25, 0.0625
	cases := []struct{ start, base, slope, loss, cut, boost, last, want float64 }{
		{start: 1, base: 0.25, slope: 0.5, loss: 0.75},                              // not yet in default
		{start: 1, base: 0.25, slope: 0.5, loss: 1, want: 0.75},                     // just
		{start: math.Inf(1), base: 1, loss: 1e300},                                  // never
		{start: math.Inf(-1), base: 9, cut: 0.5, want: limit},                       // capped
		{base: 0.5625, cut: 0.5, want: 0.5},                                         // negligible
		{base: 0.25, cut: 0.5, want: 0.5},                                           // a cut never falls
		{base: 0.625, cut: 0.5, boost: 4, last: 0.125, want: 1},                     // a leap
		{base: 1.125, cut: 0.5, boost: 4, last: 0.125, want: 1.125},                 // the line goes further
		{start: math.SmallestNonzeroFloat64, base: 1},                               // no loss at all
		{start: math.SmallestNonzeroFloat64, base: 1, loss: 1e-300, want: 1},        // any loss
		{start: 0, base: 0.5, slope: 1, loss: 0.25, cut: 0.25, last: 1, want: 0.75}, // no boost
	}
	for _, k := range Available() {
		const banks = 3
		b := Banks{make([]Line, banks), make([]Row, banks), make([]Row, banks), make([]Row, banks), make([]Row, banks), make([]SingleRow, banks), make([]Move, banks)}
		var boost Row
		var want Move
		for lane := range Lanes { // the middle bank has the cases, and the others nothing to do
			c := cases[lane%len(cases)]
			b.Lines[1].Start[lane], b.Lines[1].Base[lane], b.Lines[1].Slope[lane] = c.start, c.base, c.slope
			b.Loss[1][lane], b.Cut[1][lane], b.Last[1][lane], boost[lane], b.Step[2][lane] = c.loss, c.cut, c.last, c.boost, 1
			if c.want > c.cut {
				want = Move{max(want.Largest, c.want-c.cut), want.Lanes | 1<<lane}
			}
		}
		k.Respond(&b, &boost, limit, negligible)
		for lane := range Lanes {
			if c := cases[lane%len(cases)]; b.Cut[1][lane] != c.want || b.Step[1][lane] != c.want-c.cut || b.Single[1][lane] != float32(c.want-c.cut) {
				t.Errorf("%s, %+v: cut %v, steps %v and %v", k.Name, c, b.Cut[1][lane], b.Step[1][lane], b.Single[1][lane])
			}
		}
		if !slices.Equal(b.Moves, []Move{{}, want, {}}) || b.Step[2] != (Row{}) {
			t.Errorf("%s: moves %v, want %v in the middle only", k.Name, b.Moves, want)
		}
	}
}

func TestKernelsRespondAlike(t *testing.T) {
	respond := func(k Kernel) Banks {
		const banks = 101
		random := rand.New(rand.NewPCG(2, 2))
		b := Banks{make([]Line, banks), drawRows(random, banks), drawRows(random, banks), drawRows(random, banks), make([]Row, banks), make([]SingleRow, banks), make([]Move, banks)}
		for i := range b.Lines {
			rows := drawRows(random, 3)
			b.Lines[i] = Line{Start: rows[0], Base: rows[1], Slope: rows[2]}
		}
		k.Respond(&b, &drawRows(random, 1)[0], 1.01, 0.1)
		return b
	}
	kernels := Available()
	for _, k := range kernels[1:] {
		if !reflect.DeepEqual(respond(k), respond(kernels[0])) {
			t.Errorf("%s and %s differ", k.Name, kernels[0].Name)
		}
	}
}

func TestEvaluate(t *testing.T) {
	p := Polynomial{From: 3, To: 29, Centre: 16, Scale: 1.0 / 16, Coefficients: [...]float64{1, 8, 28, 56, 70, 56, 28, 8, 1}} // (1 + t)^8
	var at, values Row
	for lane := range at {
		at[lane] = float64(lane)
	}
	for _, k := range Available() {
		if covered := k.Evaluate(&p, &values, &at); covered != 1<<29-1<<3 {
			t.Errorf("%s covers %b", k.Name, covered)
		}
		for lane, got := range values {
			if want := math.Pow(float64(lane)/16, 8); math.Abs(got-want) > 1e-13 {
				t.Errorf("%s at %d: %v, want %v", k.Name, lane, got, want)
			}
		}
	}
}
