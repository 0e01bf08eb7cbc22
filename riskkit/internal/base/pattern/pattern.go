// Package pattern compiles a regular expression when it is first used.
//
// The readers of files have dozens of them. Compiling them all at the start would slow every command and every
// notebook cell by some milliseconds, though a run needs only a few.
package pattern

import (
	"regexp"
	"sync"
)

// Lazy returns a function that compiles the expression on its first call, and gives the same result on later ones.
// As with [regexp.MustCompile], a malformed expression is a mistake in the program, and panics.
func Lazy(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
