package riskkit

// each builds a column's values.
func each[T any](n int, value func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// of builds a column's values from some items.
func of[T, V any](items []T, value func(T) V) []V {
	return each(len(items), func(i int) V { return value(items[i]) })
}

func upTo(n int) []int { return each(n, func(i int) int { return i }) }
