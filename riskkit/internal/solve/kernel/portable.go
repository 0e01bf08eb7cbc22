package kernel

// multiplyPortable takes two lanes at a time, whose twelve sums fit in registers.
func multiplyPortable(loss []Row, tiles []Column, steps []Row, active []uint8) {
	for ; len(loss) > 0; loss, tiles = loss[Height:], tiles[len(steps):] {
		out, tile := (*[Height]Row)(loss), tiles[:len(steps)]
		for lane := 0; lane < Lanes-1; lane += 2 {
			var x0, x1, x2, x3, x4, x5, y0, y1, y2, y3, y4, y5 float64
			for _, j := range active {
				a, x, y := &tile[j], steps[j][lane], steps[j][lane+1]
				x0, y0 = x0+a[0]*x, y0+a[0]*y
				x1, y1 = x1+a[1]*x, y1+a[1]*y
				x2, y2 = x2+a[2]*x, y2+a[2]*y
				x3, y3 = x3+a[3]*x, y3+a[3]*y
				x4, y4 = x4+a[4]*x, y4+a[4]*y
				x5, y5 = x5+a[5]*x, y5+a[5]*y
			}
			for i, sums := range [Height][2]float64{{x0, y0}, {x1, y1}, {x2, y2}, {x3, y3}, {x4, y4}, {x5, y5}} {
				out[i][lane] += sums[0]
				out[i][lane+1] += sums[1]
			}
		}
	}
}

func respondPortable(b *Banks, boost *Row, limit, negligible float64) {
	for i := range b.Lines {
		line, loss, cut, last, step := &b.Lines[i], &b.Loss[i], &b.Cut[i], &b.Last[i], &b.Step[i]
		var move Move
		for lane := range Lanes {
			// The conversions forbid fusing, which the assembly does not do here either.
			want := cut[lane] + float64(boost[lane]*last[lane])
			if loss[lane] >= line.Start[lane] {
				want = max(want, line.Base[lane]+float64(line.Slope[lane]*loss[lane]))
			}
			want = min(want, limit)
			if step[lane] = 0; want-cut[lane] > negligible {
				step[lane], cut[lane] = want-cut[lane], want
				move = Move{max(move.Largest, step[lane]), move.Lanes | 1<<lane}
			}
			b.Single[i][lane] = float32(step[lane])
		}
		b.Moves[i] = move
	}
}

func evaluatePortable(p *Polynomial, values, at *Row) (covered uint32) {
	for lane, x := range at {
		if values[lane] = p.At(x); x >= p.From && x < p.To {
			covered |= 1 << lane
		}
	}
	return covered
}
