package theory

import "gonum.org/v1/gonum/floats"

// A series is a list of numbers indexed from 0, such as the probability of each count of failures. What lies beyond
// its end is zero. The convolution of two distributions is that of the sum of two independent counts.
type series []float64

// reach lengthens the series with zeros, if it is shorter than a length.
func (s *series) reach(length int) {
	if len(*s) < length {
		*s = append(*s, make([]float64, length-len(*s))...)
	}
}

func (s *series) add(at int, x float64) {
	s.reach(at + 1)
	(*s)[at] += x
}

func (s *series) addScaled(weight float64, other series) {
	s.reach(len(other))
	floats.AddScaled((*s)[:len(other)], weight, other)
}

// addProduct adds the convolution of a and b, up to a length.
func (s *series) addProduct(a, b series, length int) {
	s.reach(min(length, len(a)+len(b)-1))
	for i, weight := range b[:min(len(b), length)] {
		if n := min(len(a), length-i); weight != 0 && n > 0 {
			floats.AddScaled((*s)[i:i+n], weight, a[:n])
		}
	}
}

// timesPower convolves s with b, n times over.
func (s series) timesPower(b series, n, length int) series {
	for range n {
		var next series
		next.addProduct(s, b, length)
		s = next
	}
	return s
}

// power returns the distribution of a sum of n independent terms that each have the distribution s, up to a length.
func (s series) power(n, length int) series {
	if n <= 1 {
		return series{1}.timesPower(s, n, length)
	}
	const rounding = 1e-15
	half := s.power(n/2, length)
	return half.timesPower(half, 1, length).timesPower(s, n%2, length).trimmed(rounding)
}

// tail returns the chance of each index or more. Its last value is all that the series leaves out.
func (s series) tail() series {
	out := append(make(series, 0, len(s)+1), 1)
	for i, p := range s {
		out = append(out, max(0, out[i]-p))
	}
	return out
}

func (s series) at(i int) float64 {
	if i >= len(s) {
		return 0
	}
	return s[i]
}

// trimmed drops the values below least from the end.
func (s series) trimmed(least float64) series {
	for len(s) > 0 && s[len(s)-1] < least {
		s = s[:len(s)-1]
	}
	return s
}

func (s series) mean() (mean float64) {
	for i, p := range s {
		mean += float64(i) * p
	}
	return mean
}
