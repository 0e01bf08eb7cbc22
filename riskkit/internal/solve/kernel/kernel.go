// Package kernel holds the inner loops of the batch solver, in assembly for
// AVX2 and AVX-512, and in Go for every other processor.
//
// They work on rows, which hold one bank's number in each of several scenarios,
// or lanes. No lane affects another. The assembly kernels round alike, so they
// give the same bytes.
package kernel

const (
	// Lanes is the number of scenarios in a row.
	Lanes = 32
	// Height is the number of lenders in a tile.
	Height = 6
)

// A Row is one number for each lane.
type Row [Lanes]float64

// A Column is what one borrower owes each lender of a tile.
type Column [Height]float64

// A SingleRow is a Row in single precision.
type SingleRow [Lanes]float32

// A SingleColumn is a Column in single precision.
type SingleColumn [Height]float32

// A Move sums up a row of steps.
type Move struct {
	Largest float64
	Lanes   uint32 // a bit for each that is not zero
}

// A Line is one bank's clearing.Terms in each lane.
type Line struct{ Start, Base, Slope, Fail Row }

// Banks is the state of some banks. All its slices have the same length.
type Banks struct {
	Lines      []Line
	Loss, Cut  []Row
	Last, Step []Row       // the increase in each cut in the sweep before, and in this one
	Single     []SingleRow // Step, rounded
	Moves      []Move
}

// Degree is that of a Polynomial.
const Degree = 8

// A Polynomial in (x − Centre)·Scale covers From ≤ x < To.
type Polynomial struct {
	From, To, Centre, Scale float64
	Coefficients            [Degree + 1]float64 // the constant first
}

// At returns its value.
func (p *Polynomial) At(x float64) float64 {
	c, t := &p.Coefficients, (x-p.Centre)*p.Scale
	return c[0] + t*(c[1]+t*(c[2]+t*(c[3]+t*(c[4]+t*(c[5]+t*(c[6]+t*(c[7]+t*c[8])))))))
}

// A Kernel is one implementation of the inner loops.
type Kernel struct {
	Name string
	// Cost is roughly the nanoseconds for one multiplication and addition. It is
	// one figure for all the assembly kernels, so that they lead to the same choices.
	Cost float64

	multiply       func(loss []Row, tiles []Column, steps []Row, active []uint8)
	multiplySingle func(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64)
	respond        func(b *Banks, boost *Row, limit, negligible float64)
	evaluate       func(p *Polynomial, values, at *Row) uint32
}

// Available lists the kernels that this processor can run, the fastest first.
func Available() []Kernel {
	return append(accelerated(), Kernel{"portable", 0.3, multiplyPortable, nil, respondPortable, evaluatePortable})
}

// Multiply charges lenders for the steps of the active borrowers, which are in
// ascending order. Each Height rows of loss have a tile of len(steps) columns:
//
//	loss[t·Height+i][lane] += Σ over j in active of tiles[t·len(steps)+j][i] · steps[j][lane]
func (k Kernel) Multiply(loss []Row, tiles []Column, steps []Row, active []uint8) {
	if hasWork(len(loss), len(tiles), len(steps), active) {
		k.multiply(loss, tiles, steps, active)
	}
}

// HasSingle reports whether the kernel has MultiplySingle.
func (k Kernel) HasSingle() bool { return k.multiplySingle != nil }

// MultiplySingle is Multiply at twice the speed, with sums in single precision.
// It multiplies them by scale.
func (k Kernel) MultiplySingle(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64) {
	if hasWork(len(loss), len(tiles), len(steps), active) {
		k.multiplySingle(loss, tiles, steps, active, scale)
	}
}

// hasWork also checks the bounds, which the assembly does not.
func hasWork(lenders, columns, borrowers int, active []uint8) bool {
	if len(active) == 0 || lenders == 0 {
		return false
	}
	if lenders%Height != 0 || columns < lenders/Height*borrowers || int(active[len(active)-1]) >= borrowers {
		panic("kernel: the sizes of a product do not agree")
	}
	return true
}

// Respond raises each cut to what its line asks for at its loss, or by boost
// times its last step if that is more, but not above limit. It sets Step,
// Single and Moves. A negligible increase is not made.
func (k Kernel) Respond(b *Banks, boost *Row, limit, negligible float64) {
	n := len(b.Lines)
	if len(b.Loss) != n || len(b.Cut) != n || len(b.Last) != n || len(b.Step) != n || len(b.Single) != n || len(b.Moves) != n {
		panic("kernel: the sizes of a state do not agree")
	}
	if n > 0 {
		k.respond(b, boost, limit, negligible)
	}
}

// Evaluate writes a polynomial's value in every lane, and returns a bit for each that it covers.
func (k Kernel) Evaluate(p *Polynomial, values, at *Row) (covered uint32) {
	return k.evaluate(p, values, at)
}
