package riskkit

import "testing"

// The report asks whether its findings survive half the recovery. Another model must not answer in the chosen one's place.
func TestEveryModelHalvesItsOwnRecovery(t *testing.T) {
	for _, m := range append(Models(), DefaultCascade(0.6), BlackCox(0.6)) {
		less, halved := m.m.LessRecovered()
		want := m.m.Name
		if m.m.SharesAll() {
			want = RogersVeraart(1, 1).String() // which is the same model, with recoveries that can be lowered
		}
		if less.Name != want {
			t.Errorf("with half its recovery, %s becomes %s", m, less.Name)
		}
		if recovery := m.m.Recovery(); recovery > 0 && (!halved || less.Recovery() != recovery/2) {
			t.Errorf("half of the recovery %v of %s is %v", recovery, m, less.Recovery())
		}
	}
}
