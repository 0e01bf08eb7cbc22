package lists

import (
	"fmt"
	"testing"
)

func TestResultsAndThatTheArgumentIsUnchanged(t *testing.T) {
	numbers, odd := []int{1, 2, 3}, func(n int) bool { return n%2 == 1 }
	got := fmt.Sprint(Only(numbers, odd), Without(numbers, odd), Count(numbers, odd), numbers,
		All(numbers, odd), All(numbers[:1], odd), All(nil, odd))
	if want := "[1 3] [2] 2 [1 2 3] false true true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
