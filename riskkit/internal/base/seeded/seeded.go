// Package seeded makes property tests repeatable.
package seeded

import (
	"flag"
	"testing"
)

// Main runs the tests with a fixed seed for rapid, unless -rapid.seed gives another.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}
