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

// A Line is one bank's clearing.Terms in each lane.
type Line struct{ Start, Base, Slope, Fail Row }

// Banks is the state of some banks. All its slices have the same length.
type Banks struct {
	Lines      []Line
	Loss, Cut  []Row
	Last, Step []Row    // the increase in each cut in the sweep before, and in this one
	Moved      []uint32 // a bit for each lane whose step is not zero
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

	multiply func(loss []Row, tiles []Column, steps []Row, active []uint8)
	respond  func(b *Banks, boost *Row, limit, negligible float64)
	evaluate func(p *Polynomial, values, at *Row) uint32
}

// Available lists the kernels that this processor can run, the fastest first.
func Available() []Kernel {
	return append(accelerated(), Kernel{"portable", 0.3, multiplyPortable, respondPortable, evaluatePortable})
}

// Multiply charges lenders for the steps of the active borrowers, which are in
// ascending order. Each Height rows of loss have a tile of len(steps) columns:
//
//	loss[t·Height+i][lane] += Σ over j in active of tiles[t·len(steps)+j][i] · steps[j][lane]
func (k Kernel) Multiply(loss []Row, tiles []Column, steps []Row, active []uint8) {
	if len(active) == 0 || len(loss) == 0 {
		return
	}
	if len(loss)%Height != 0 || len(tiles) < len(loss)/Height*len(steps) || int(active[len(active)-1]) >= len(steps) {
		panic("kernel: the sizes of a product do not agree")
	}
	k.multiply(loss, tiles, steps, active)
}

// Respond raises each cut to what its line asks for at its loss, or by boost
// times its last step if that is more, but not above limit. It sets Step and
// Moved. A negligible increase is not made.
func (k Kernel) Respond(b *Banks, boost *Row, limit, negligible float64) {
	n := len(b.Lines)
	if len(b.Loss) != n || len(b.Cut) != n || len(b.Last) != n || len(b.Step) != n || len(b.Moved) != n {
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
