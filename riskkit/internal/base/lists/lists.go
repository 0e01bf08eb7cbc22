// Package lists has the few functions on slices that package slices lacks. None of them changes its argument.
package lists

import "slices"

// All reports whether every element passes a test. It is true of an empty slice.
func All[T any](s []T, test func(T) bool) bool {
	return !slices.ContainsFunc(s, func(x T) bool { return !test(x) })
}

// Count returns the number of elements that pass a test.
func Count[T any](s []T, test func(T) bool) (n int) {
	for _, x := range s {
		if test(x) {
			n++
		}
	}
	return n
}

// Only returns a copy of a slice with only the elements that pass a test.
func Only[T any](s []T, test func(T) bool) []T {
	return Without(s, func(x T) bool { return !test(x) })
}

// Without returns a copy of a slice without the elements that pass a test.
func Without[T any](s []T, test func(T) bool) []T { return slices.DeleteFunc(slices.Clone(s), test) }
