package report

import "testing"

func TestARangeHasOnlyTheDigitsThatAreKnown(t *testing.T) {
	for e, want := range map[estimate]string{
		{2_104_377, 1_312_456, 3_298_765}: "1,300,000 to 3,300,000",
		{219_000, 208_412, 229_377}:       "208,000 to 230,000",
		{900, 3.7, 5021}:                  "3 to 6,000",
		{0.8, 0, 2}:                       "0 to 2",
		{15, 9, 22}:                       "9 to 22",
		{0.01, 0, 0}:                      "almost always 0",
		exactly(783_601.4):                "783,601",
		exactly(-1.5):                     "−1.5",
	} {
		if got := e.String(); got != want {
			t.Errorf("%v is written %s, not %s", []float64{e.mean, e.low, e.high}, got, want)
		}
	}
}
