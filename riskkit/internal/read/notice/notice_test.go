package notice

import (
	"strings"
	"testing"
)

func TestAggregates(t *testing.T) {
	for want, names := range map[bool]string{
		true: "Total;All reporting countries;5J:All countries;World;Euro area;EU27;G7;Latin America & Caribbean;Offshore centres;Other banks;Asia total;合計;" +
			"Developing Asia and Pacific;OECD members;European Union - 27 countries (from 2020);Europe & Central Asia;Other EU;Alle Banken;Zone euro;Welt",
		false: "Alder;Allianz;Bank of America;World Bank;Summit;Europe Arab Bank;E12;G123;South Africa;Central Bank;Asia and Sons;B7;",
	} {
		for name := range strings.SplitSeq(names, ";") {
			if IsAggregate(name) != want {
				t.Errorf("IsAggregate(%q) is not %v", name, want)
			}
		}
	}
}

func TestLookalikes(t *testing.T) {
	for want, pairs := range map[int]string{
		1: "Birch Ltd/Birch Ltd.;birch/BIRCH;A & B/A and B;Elm S.p.A./Elm;Société/Societe;7/007;7/7.0;ＡＢＣ/ABC;The Elm Bank/Elm-Bank;Cedar/Cedra;<b>Elm<b>&nbsp/Elm;Commerz/Comerz;Elm/Elm Bank;VTB/VТВ",
		0: "Bank A/Bank B;Bank AB/Bank AG;1.1/11;B1/B10;Elm/Alm;Iceland/Ireland;Austria/Australia;+/-",
	} {
		for pair := range strings.SplitSeq(pairs, ";") {
			if got := Lookalikes(strings.Split(pair, "/"), func(int) bool { return true }); len(got) != want {
				t.Errorf("%s: got %v", pair, got)
			}
		}
	}
	if got := Lookalikes([]string{"Cedar", "Cedra"}, func(int) bool { return false }); got != nil {
		t.Error("two names that are both common were taken for a slip")
	}
}
