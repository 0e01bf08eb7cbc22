package riskkit

// each returns value(0), value(1) and so on, up to value(n − 1). It is how most columns of a table are made.
func each[T any](n int, value func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// of returns the value of each item, in order.
func of[T, V any](items []T, value func(T) V) []V {
	return each(len(items), func(i int) V { return value(items[i]) })
}

// upTo returns the numbers from 0 to n − 1.
func upTo(n int) []int { return each(n, func(i int) int { return i }) }
