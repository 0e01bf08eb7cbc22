package riskkit

// each builds a column's values.
func each[T any](n int, value func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func upTo(n int) []int { return each(n, func(i int) int { return i }) }
